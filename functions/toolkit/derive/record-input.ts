/** How ingest and import are given a record that has no fields to put its ids beside. */
import { hasFields } from '../model/record-schema.js';
import type { Source } from '../model/source.js';

/** The key that holds a scalar or a map in an input, as in `{ uid: 'ann', value: true }`. */
export function valueKeyOf(source: Source): string | undefined {
  if (hasFields(source)) return undefined;
  return source.pattern.params.includes('value') ? '_value' : 'value';
}
