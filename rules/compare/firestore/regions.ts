/** Divides all Firestore requests into regions, by the matches of two files. */
import { METHODS, targetOf } from '../../audit/ruleset.js';
import {
  ANY_ID,
  ANY_PATH,
  matchPattern,
  type RequestedPaths,
} from '../../firestore/evaluate/match.js';
import { formatPattern } from '../../firestore/syntax/tree.js';
import type { FirestoreRules, Method, Segment } from '../../firestore/syntax/tree.js';
import type { Term } from '../proof/values.js';
import { KINDS, NO_PROOF, type Kind, type Region } from '../region.js';
import { FirestoreRequests, freeSegment } from './meaning.js';

type Files = readonly [old: FirestoreRules, next: FirestoreRules];

interface Match {
  readonly pattern: readonly Segment[];
  readonly version: 1 | 2;
}

/** Paths of one length. A segment is fixed, free, or the `ANY_PATH` of a collection group. */
interface Shape {
  readonly segments: RequestedPaths;
  readonly label: string;
  readonly names: readonly (string | undefined)[];
}

const ROOT = ['databases', '(default)', 'documents'];
const MAX_SHAPES = 2000;
const PAST_LIMITS =
  "The conditions agree, but a request may pass Firestore's limit on expressions or lookups in only one of the files.";

const isRecursive = ({ kind }: Segment): boolean => kind === 'recursive';
const isFree = (segment: RequestedPaths[number] | undefined): boolean =>
  typeof segment === 'string' && segment.startsWith('/');
const keyOf = ({ segments }: Shape): string => segments.map(String).join('\n');

/** The matches that can allow something. Those without a recursive wildcard come first, as better labels. */
function matchesOf(files: Files): Match[] {
  return files
    .toReversed()
    .flatMap(({ scopes, version }) =>
      scopes
        .filter(({ block }) =>
          block.allows.some(({ condition: it }) => it?.kind !== 'literal' || it.value !== false),
        )
        .map(({ pattern }) => ({ pattern, version })),
    )
    .sort((a, b) => Number(a.pattern.some(isRecursive)) - Number(b.pattern.some(isRecursive)));
}

/** The paths of a blank's length that a match covers. */
function shapeOf({ pattern, version }: Match, blank: RequestedPaths): Shape[] {
  const run = pattern.findIndex(isRecursive);
  const segments = [...blank];
  const names: (string | undefined)[] = [];
  pattern.forEach(({ kind, name }, index) => {
    const at = run >= 0 && index > run ? blank.length - (pattern.length - index) : index;
    if (kind === 'fixed' && isFree(segments[at])) segments[at] = name;
    if (kind === 'single') names[at] = name;
  });
  const label = formatPattern(pattern);
  return matchPattern(pattern, segments, version) ? [{ segments, names, label }] : [];
}

/** The paths that two shapes share, if any. */
function overlap(a: Shape, b: Shape): Shape | undefined {
  const segments = a.segments.map((it, at) => (isFree(it) ? b.segments[at] : it)) as RequestedPaths;
  if (b.segments.some((it, at) => !isFree(it) && it !== segments[at])) return undefined;
  const names = segments.map((_, at) => a.names[at] ?? b.names[at]);
  const words = segments.map((it, at) =>
    typeof it !== 'string' ? '{path=**}' : isFree(it) ? `{${names[at] ?? 'id'}}` : it,
  );
  return { segments, names, label: `/${words.slice(ROOT.length).join('/')}` };
}

/** With every overlap included, each path lies in a shape that has exactly the path's own matches. */
function shapesOf(matches: readonly Match[], blank: RequestedPaths): Shape[] | undefined {
  const shapes = new Map<string, Shape>();
  const add = (shape?: Shape): unknown =>
    shape && !shapes.has(keyOf(shape)) && shapes.set(keyOf(shape), shape);
  matches.flatMap((match) => shapeOf(match, blank)).forEach(add);
  const own = [...shapes.values()];
  for (const shape of shapes.values()) {
    for (const other of own) add(overlap(shape, other));
    if (shapes.size > MAX_SHAPES) return undefined;
  }
  return [...shapes.values()];
}

/**
 * Documents and collection groups of each depth. Past the longest start and end of any pattern, a
 * deeper path only has more segments inside the recursive wildcards, so the last depth stands for all.
 */
function blanksFor(matches: readonly Match[]): RequestedPaths[] {
  const ends = matches.map(({ pattern }) => {
    const run = pattern.findIndex(isRecursive);
    return run < 0 ? [pattern.length, 0] : [run, pattern.length - run - 1];
  }) as [number, number][];
  const start = Math.max(ROOT.length, ...ends.map(([length]) => length));
  const end = Math.max(0, ...ends.map(([, length]) => length));
  const blanks: RequestedPaths[] = [];
  for (let length = ROOT.length + 2; length <= start + end + 4; length += 2) {
    const blank = Array.from({ length }, (_, at) => ROOT[at] ?? freeSegment(at));
    blanks.push(blank, [...blank.slice(0, -2), ANY_PATH, ...blank.slice(-2)]);
  }
  return blanks;
}

function openKinds(
  files: Files,
  method: Method,
  shape: Shape,
  all: Shape[],
  plainIds: boolean,
): Map<Kind, string> {
  const { segments } = shape;
  const open = new Map<Kind, string>();
  // A query names no id, or one in a filter on the document's name.
  const anyId = method === 'list' && isFree(segments.at(-1)) ? [segments.with(-1, ANY_ID)] : [];
  for (const target of [segments, ...anyId]) {
    const requests = new FirestoreRequests(method, target, plainIds);
    const [old, next] = [requests.meaningOf(files[0]), requests.meaningOf(files[1])];
    if (old.allowed && next.allowed && old.steps === next.steps) continue;
    const elsewhere = all.flatMap((other) => {
      const fixed = target.flatMap((it, at) => (it === other.segments[at] ? [] : [at]));
      if (target !== segments && !isFree(other.segments.at(-1))) return [];
      const differing = fixed.filter((at) => target[at] !== ANY_ID);
      if (differing.length === 0 || !differing.every((at) => isFree(target[at]))) return [];
      const term = (path: RequestedPaths, at: number): Term => requests.segment(path[at] as string);
      const same = differing.map((at) =>
        requests.equal(term(target, at), term(other.segments, at)),
      );
      return [-requests.and(...same)];
    });
    for (const kind of KINDS) {
      const [allows, denies] = kind === 'gained' ? [next, old] : [old, next];
      if (!allows.allowed || !denies.allowed) open.set(kind, 'The rules are too large to compare.');
      else if (!requests.rulesOut(allows.allowed, -denies.allowed, ...elsewhere)) {
        open.set(kind, NO_PROOF);
      } else if (!denies.withinLimits && !requests.rulesOut(allows.allowed)) {
        open.set(kind, PAST_LIMITS);
      }
    }
  }
  return open;
}

/** Regions for paths that cannot be divided up, in which nothing is ever ruled out. */
function unprovable(label: string, reason: string): Region[] {
  const target = targetOf(label, [{ name: 'collection' }, { name: 'id' }]);
  const open = (): Map<Kind, string> => new Map(KINDS.map((kind) => [kind, reason]));
  return METHODS.map((method) => ({ target, method, open }));
}

function obstacleIn({ pattern }: Match): string | undefined {
  if (pattern.filter(isRecursive).length > 1) return 'This match has two recursive wildcards.';
  const [first, database] = pattern;
  const isNamed =
    first?.name === ROOT[0] && database?.kind === 'fixed' && database.name !== ROOT[1];
  return isNamed ? 'This match names a database other than (default).' : undefined;
}

/** Every request that either file can allow lies in one of the regions. */
export function firestoreRegions(...files: Files): Region[] {
  const matches = matchesOf(files);
  const blocked = matches.flatMap((match) => {
    const reason = obstacleIn(match);
    return reason ? unprovable(formatPattern(match.pattern), reason) : [];
  });
  const regions = blanksFor(matches).flatMap((blank) => {
    const shapes = shapesOf(matches, blank);
    if (!shapes) return unprovable('/{document=**}', 'Too many matches overlap.');
    const isGroup = blank.includes(ANY_PATH);
    return shapes.flatMap((shape) => {
      const parts = shape.segments.flatMap((it, at): (string | { name: string })[] => {
        if (at < ROOT.length || typeof it !== 'string') return [];
        return [isFree(it) ? { name: shape.names[at] ?? (at % 2 ? 'other' : 'doc') } : it];
      });
      return (isGroup ? (['list'] as const) : METHODS).map((method) => ({
        target: targetOf(shape.label, parts),
        method,
        isGroup,
        open: (plainIds: boolean) => openKinds(files, method, shape, shapes, plainIds),
      }));
    });
  });
  return [...regions, ...blocked];
}
