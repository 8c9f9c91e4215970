/**
 * The paths under which a record may be stored, given the spellings of its ids. Whatever looks for a
 * record by id gets its possible paths from here, and takes the first that exists.
 */
import { decodeKey, encodeKey, fromPortableKey } from '../model/key.js';
import { keysOf, pathOf } from '../model/path.js';
import type { Database, Params, Pattern } from '../model/path.js';
import { isSegment, spellingsOf } from '../model/spellings.js';
import { isAddressable } from './limits.js';

/** The keys for an id that was taken from a path. `key` is how that path spells it, and comes first. */
export function spellingsFromPath(database: Database, key: string, id: string): string[] {
  return [...new Set([key, ...spellingsOf(database, id, true)])];
}

/** Every way to choose one key for each parameter. The first has each parameter's first key. */
export function combinations(
  params: readonly string[],
  keysFor: (param: string) => readonly string[],
): Params[] {
  let all: Params[] = [{}];
  for (const name of params) {
    const keys = keysFor(name);
    all = all.flatMap((chosen) => keys.map((key) => ({ ...chosen, [name]: key })));
  }
  return all;
}

/** The paths with any of these keys, in order, without those that the database cannot address. */
export function pathsWith(
  pattern: Pattern,
  keysFor: (param: string) => readonly string[],
): string[] {
  return combinations(pattern.params, keysFor)
    .map((keys) => pathOf(pattern, keys))
    .filter((path) => isAddressable(pattern.database, path));
}

/**
 * The key itself, and then every key in `database` that can share a list of spellings with it. It may
 * give more than that, so it says where to look, and never what to change.
 */
export function relatedKeys(database: Database, key: string): string[] {
  if (encodeKey(key) === key && !key.startsWith('~~')) return [key];
  const ids = [key, decodeKey(key), fromPortableKey(key)];
  const keys = [...ids, ...ids.map(encodeKey), `~~${encodeKey(decodeKey(key))}`];
  return [...new Set(keys)].filter((it) => isSegment(database, it));
}

/** The path itself, and then every path of the pattern with related keys. */
export function relatedPaths(pattern: Pattern, path: string): string[] {
  const keys = keysOf(pattern, path);
  if (!keys) return [path];
  const related = pathsWith(pattern, (name) => relatedKeys(pattern.database, keys[name] as string));
  return [...new Set([path, ...related])];
}
