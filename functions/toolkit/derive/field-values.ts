/** Reads and writes a field that a declaration names, which may be nested: `parent.id`. */
import { fieldKeys, partsOf, WHOLE_VALUE } from '../grants/field-path.js';
import type { Source } from '../model/source.js';
import { get, isData, withKey } from './values.js';

/** The field of a record's stored form, whose maps have their keys encoded. */
export function storedField(source: Source, name: string, stored: unknown): unknown {
  return fieldKeys(source, name).reduce(get, stored);
}

/** The field of a record as a model's functions get it. */
export function decodedField(source: Source, name: string, record: unknown): unknown {
  const parts = partsOf(source, name);
  return (parts[0] === WHOLE_VALUE ? parts.slice(1) : parts).reduce(get, record);
}

/** A stored form with one field set or, for undefined, removed. */
export function withStoredField(
  source: Source,
  name: string,
  stored: unknown,
  value: unknown,
): unknown {
  const set = (holder: unknown, [key, ...rest]: readonly string[]): unknown => {
    const next =
      key === undefined
        ? value
        : withKey(isData(holder) ? holder : {}, key, set(get(holder, key), rest));
    const isEmpty = isData(next) && Object.keys(next).length === 0;
    return isEmpty && source.pattern.database === 'realtime' ? undefined : next;
  };
  return set(stored, fieldKeys(source, name));
}
