import type { Segment } from '../syntax/tree.js';
import { Path, type Value } from '../value.js';

/** The id of any document that a query could return. */
export const ANY_ID = Symbol('any id');
/** Any number of segments, such as the unknown parents in a collection group query. */
export const ANY_PATH = Symbol('any path');

/** What a segment of a pattern stands for: `undefined` where a query leaves it open. */
export type Capture = Value | undefined;

export type RequestedPaths = readonly (string | typeof ANY_ID | typeof ANY_PATH)[];

/** What each segment of `pattern` stands for, if the pattern covers every path that `target` does. */
export function matchPattern(
  pattern: readonly Segment[],
  target: RequestedPaths,
  version: 1 | 2,
): Capture[] | undefined {
  const deadEnds = new Set<number>();
  const from = (index: number, at: number): Capture[] | undefined => {
    const segment = pattern[index];
    if (!segment) return at === target.length ? [] : undefined;
    if (segment.kind !== 'recursive') {
      const part = target[at];
      const fits = segment.kind === 'fixed' ? part === segment.name : part && part !== ANY_PATH;
      const rest = fits && from(index + 1, at + 1);
      return rest ? [typeof part === 'string' ? part : undefined, ...rest] : undefined;
    }
    const state = index * (target.length + 1) + at;
    if (deadEnds.has(state)) return undefined;
    for (let end = target.length; end >= at + (version === 1 ? 1 : 0); end--) {
      const rest = from(index + 1, end);
      if (!rest) continue;
      const run = target.slice(at, end);
      return [run.every((part) => typeof part === 'string') ? new Path(run) : undefined, ...rest];
    }
    deadEnds.add(state);
    return undefined;
  };
  return version === 1 && target.includes(ANY_PATH) ? undefined : from(0, 0);
}
