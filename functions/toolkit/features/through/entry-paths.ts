/** The path of an entry, and the record and the reader that it is made of. */
import { addressOf, keysIn, mapParams } from '../../derive/origin.js';
import { decodeKey, fromPortableKey } from '../../model/key.js';
import { keysOf, pathOf } from '../../model/path.js';
import type { Params } from '../../model/path.js';
import type { ThroughView } from './through.js';

/** The entry that a record gives to a reader. */
export function entryPath(
  { from, pattern, through }: ThroughView,
  record: string,
  reader: string,
): string {
  const keys = keysIn(pattern, addressOf(from, record));
  return pathOf(pattern, { ...keys, ...keysOf(through.pattern, reader) });
}

/** The record and the reader of an entry. */
export function partsOf(view: ThroughView, entry: string): { record: string; reader: string } {
  const { from, pattern, through } = view;
  const keys = keysOf(pattern, entry) ?? {};
  const isSame = from.pattern.database === pattern.database;
  return {
    record: pathOf(from.pattern, isSame ? keys : mapParams(keys, fromPortableKey)),
    reader: pathOf(through.pattern, keys),
  };
}

/** A reader's keys, as they are spelled in the database of the connections. */
export function readerKeys({ through }: ThroughView, reader: string): Params {
  const keys = keysOf(through.pattern, reader) ?? {};
  const isSame = through.from.pattern.database === through.pattern.database;
  return isSame ? keys : mapParams(keys, fromPortableKey);
}

/** A reader's parameters, as the view's `value` function receives them. */
export function readerIds(view: ThroughView, reader: string): Params {
  return mapParams(readerKeys(view, reader), decodeKey);
}
