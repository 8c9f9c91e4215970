import { RequestError } from '../../request-error.js';
import { fromJson, isObject, toPriority } from './json.js';
import { nodeAt, withNodeAt, type Node } from './node.js';
import { checkPath, formatPath, quotePath, splitPath } from './path.js';
import type { Path } from './path.js';

/** `set` replaces what is at the path; `update` replaces each relative path that `data` names. */
export interface Write {
  readonly method: 'set' | 'update';
  readonly path: Path;
  readonly data: unknown;
}

/** The whole database before and after a write. They differ only at or below `paths`. */
export interface Change {
  readonly before: Node;
  readonly after: Node;
  readonly paths: readonly Path[];
}

export function applyWrite(before: Node, write: Write, now: number): Change {
  let after = before;
  const paths = targetsOf(write).map(([target, json]) => {
    const onlyPriority = target.at(-1) === '.priority';
    const path = checkPath(onlyPriority ? target.slice(0, -1) : target);
    const existing = nodeAt(after, path);
    const value = onlyPriority
      ? existing && { ...existing, priority: toPriority(json, path, now) }
      : fromJson(json, path, existing, now);
    after = withNodeAt(after, path, value);
    return path;
  });
  return { before, after, paths };
}

/** Each absolute path that a write replaces, with its JSON. */
export function targetsOf({ method, path, data }: Write): [Path, unknown][] {
  if (method === 'set') return [[path, data]];
  if (!isObject(data)) {
    throw new RequestError('Invalid data: an update is an object of paths and values.');
  }
  const found = Object.entries(data).map(([key, json]): [Path, unknown] => [
    [...path, ...splitPath(key)],
    json,
  ]);
  const seen = new Set(found.map(([target]) => formatPath(target)));
  if (seen.size < found.length) {
    throw new RequestError('Invalid update: it names one path twice.');
  }
  for (const [target] of found) {
    checkPath(target.slice(0, -1));
    for (let depth = path.length; depth < target.length; depth++) {
      const ancestor = target.slice(0, depth);
      if (!seen.has(formatPath(ancestor))) continue;
      throw new RequestError(
        `Invalid update: ${quotePath(ancestor)} is an ancestor of ${quotePath(target)}.`,
      );
    }
  }
  return found;
}
