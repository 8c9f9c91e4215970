/** Which variant of a union a record is. */
import type { RecordShapes, Variant } from '../model/record-schema.js';
import type { Shape } from '../model/shape.js';
import { plainNumber } from './exact.js';
import { get } from './values.js';

function takes(shape: Shape | undefined, value: unknown): boolean {
  if (value === undefined || value === null) return Boolean(shape?.optional || shape?.nullable);
  if (shape?.kind === 'union') return shape.options.some((option) => takes(option, value));
  return shape?.kind === 'enum' && shape.values.includes(value as never);
}

/** The one variant that the record's discriminator names, whether or not the rest of it is valid. */
export function variantOf({ variants }: RecordShapes, record: unknown): Variant | undefined {
  const [variant, other] = variants.filter(({ shape, discriminators }) =>
    discriminators.every((name) => takes(shape.fields.get(name), plainNumber(get(record, name)))),
  );
  return other ? undefined : variant;
}

/**
 * The shape by which a record is converted and stripped of PII. If it is of no variant, that is the
 * whole union, so the policies of all variants apply.
 */
export function shapeFor(source: RecordShapes, record: unknown): Shape {
  return (source.variants.length > 1 && variantOf(source, record)?.shape) || source.recordShape;
}

/** The source as if its only variant were the record's. A record of no variant leaves it as it is. */
export function narrowedTo<Shapes extends RecordShapes>(source: Shapes, record: unknown): Shapes {
  const variant = source.variants.length > 1 ? variantOf(source, record) : undefined;
  return variant ? { ...source, shape: variant.shape, variants: [variant] } : source;
}
