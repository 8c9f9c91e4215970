/** The `fields` option, by which a count or a join names all the fields that its functions read. */
import { get } from '../../derive/values.js';
import type { Checker } from '../../model/checks/checker.js';
import type { Fields } from '../../model/fields.js';
import { fieldName, listOf, optional } from '../../model/kinds.js';
import type { FieldName, SharedRecord, Source } from '../../model/source.js';

/** What `fields` may be for a source. */
export type FieldList<From extends Source> = readonly FieldName<From>[] | undefined;

type Picked<Value, Name> = Value extends unknown ? Pick<Value, Name & keyof Value> : never;

/** A record as a function receives it: whole, or only the fields in `Named`. */
export type NamedFields<From extends Source, Named> = Named extends readonly (infer Name)[]
  ? Picked<SharedRecord<From>, Name>
  : SharedRecord<From>;

/** The `fields` option, as an argument. */
export const fieldList = optional(listOf(fieldName, "['author']"));

/** Each of the named fields must be a top-level field of the source. */
export function checkNamedFields(check: Checker, source: Source, fields?: readonly string[]): void {
  for (const name of fields ?? []) check.step(() => check.field(source, name));
}

/** The record with only the named fields, or all of it if `fields` was not given. */
export function onlyNamed(record: Fields, fields: readonly string[] | undefined): Fields {
  if (!fields) return record;
  const entries = fields.map((name) => [name, get(record, name)] as const);
  return Object.freeze(Object.fromEntries(entries.filter(([, value]) => value !== undefined)));
}
