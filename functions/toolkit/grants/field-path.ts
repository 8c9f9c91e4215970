/** Field names with dots, such as `author.uid`, which lead into nested objects and maps. */
import { encodeKey } from '../model/key.js';
import { hasFields } from '../model/record-schema.js';
import type { Shape } from '../model/shape.js';
import type { Source } from '../model/source.js';

/** Names a record that is a scalar or a map, where a field is wanted: `where('.value', 'admin')`. */
export const WHOLE_VALUE = '.value';

/** A field, and the fields that it lies in. */
export interface FieldPath {
  /** The keys under which it is stored, from the record down. */
  readonly keys: readonly string[];
  /** The shape at each of those keys. The value of a map counts as optional. */
  readonly shapes: readonly Shape[];
  readonly shape: Shape;
}

/** The parts of a field's name. A top-level field whose own name has a dot is one part. */
export function partsOf({ shape }: Source, name: string): string[] {
  if (`${name}.`.startsWith(`${WHOLE_VALUE}.`)) return [WHOLE_VALUE, ...name.split('.').slice(2)];
  return shape.fields.has(name) ? [name] : name.split('.');
}

/** The top-level field that is, or holds, the named one. */
export function topField(source: Source, name: string): string {
  return partsOf(source, name)[0] as string;
}

function childOf(shape: Shape, name: string): Shape | undefined {
  if (shape.kind === 'map' && name !== '') return { ...shape.value, optional: true };
  return shape.kind === 'object' ? shape.fields.get(name) : undefined;
}

/** Undefined if the schema declares no such field. */
export function findField(source: Source, name: string): FieldPath | undefined {
  const keys: string[] = [];
  const shapes: Shape[] = [];
  let shape: Shape = source.shape;
  for (const part of partsOf(source, name)) {
    if (part === WHOLE_VALUE && !hasFields(source)) {
      shapes.push((shape = source.recordShape));
      continue;
    }
    keys.push(shape.kind === 'map' ? encodeKey(part) : part);
    const child = childOf(shape, part);
    if (!child) return undefined;
    shapes.push((shape = child));
  }
  return { keys, shapes, shape };
}

/** The keys under which a field is stored, from the record down. */
export function fieldKeys(source: Source, name: string): readonly string[] {
  return findField(source, name)?.keys ?? [name];
}
