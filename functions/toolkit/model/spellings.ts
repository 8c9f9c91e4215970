/**
 * The keys under which an id may be stored. Firebreak writes the id `a.b` as the escaped key `a~2Eb`,
 * and other apps write it as it is. Both count, and where both are stored the escaped one wins. An id
 * that needs no escaping has one key.
 */
import { decodeKey, encodeKey } from './key.js';
import type { Database } from './path.js';

const KEY: Readonly<Record<Database, RegExp>> = {
  // eslint-disable-next-line no-control-regex -- Realtime Database refuses these in keys
  realtime: /^[^.$#[\]/\x00-\x1f\x7f]+$/,
  firestore: /^(?!__.*__$)./s,
};

/** Whether the database takes this as a key within a value. */
export function isKey(database: Database, key: string): boolean {
  return KEY[database].test(key);
}

/** Whether the database takes this as one segment of a path. */
export function isSegment(database: Database, text: string): boolean {
  return isKey(database, text) && !text.includes('/') && text !== '.' && text !== '..';
}

/**
 * The keys for an id, with the escaped one first.
 *
 * The key `a~2Eb` could be the id `a~2Eb` as it is, or the id `a.b` escaped. With `exclusive`, it
 * counts only for `a.b`, so that no key has two ids. That is needed wherever an id is a user.
 */
export function spellingsOf(database: Database, id: string, exclusive: boolean): string[] {
  const escaped = encodeKey(id);
  if (escaped === id || !isSegment(database, id)) return [escaped];
  return exclusive && decodeKey(id) !== id ? [escaped] : [escaped, id];
}

/** The keys under which a map may hold this name, with the escaped one first. No key has two names. */
export function mapKeysOf(database: Database, name: string): string[] {
  const escaped = encodeKey(name);
  const hasTwo = escaped !== name && isKey(database, name) && decodeKey(name) === name;
  return hasTwo ? [escaped, name] : [escaped];
}
