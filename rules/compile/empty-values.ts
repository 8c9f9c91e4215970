/** A client may create a record with a derived field at its empty value, such as `likeCount: 0`. */
import type { Alternative } from '../../functions/toolkit/grants/grant.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import { schemasOf } from '../../functions/toolkit/model/record-schema.js';
import type { Shape } from '../../functions/toolkit/model/shape.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import { literal } from './expression.js';

const EMPTY: Partial<Record<Shape['kind'], unknown>> = {
  number: 0,
  string: '',
  boolean: false,
  list: [],
  map: {},
  object: {},
};

function emptyValuesOf(source: Source, field: string): string[] {
  const shape = source.shape.fields.get(field) as Shape;
  const kinds = (shape.kind === 'union' ? shape.options : [shape]).map(({ kind }) => kind);
  const candidates = [...kinds.map((kind) => EMPTY[kind]), ...(shape.nullable ? [null] : [])];
  // Realtime Database stores neither a null nor an empty list or map, so rules never see those.
  const isStored = (value: unknown): boolean =>
    value !== undefined && (source.pattern.database === 'firestore' || typeof value !== 'object');
  // A value that breaks the schema would make the record a violation.
  const fitsSchema = (value: unknown): boolean =>
    schemasOf(source, field).every((schema) => schema.safeParse(value).success);
  return candidates
    .filter((value) => isStored(value) && fitsSchema(value))
    .map((value) => (typeof value === 'string' ? literal(value) : JSON.stringify(value)));
}

/**
 * The derived fields that a new record may have, each with its empty values as rules spell them.
 * With a create grant, those that its `except` names are left out.
 */
export function emptyValues(model: Model, source: Source, by?: Alternative): Map<string, string[]> {
  const fields = model
    .all('derivedField')
    .filter(({ host, field }) => host === source && !by?.except.includes(field))
    .map(({ field }) => [field, emptyValuesOf(source, field)] as const);
  return new Map(fields.filter(([, values]) => values.length > 0));
}
