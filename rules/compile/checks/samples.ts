/** Invented records, on which the build tries a model's functions to see what kind of value they give. */
import type { z } from 'zod';
import type { Fields } from '../../../functions/toolkit/model/fields.js';
import type { Params } from '../../../functions/toolkit/model/path.js';
import type { Variant } from '../../../functions/toolkit/model/record-schema.js';
import { piiFields, type Shape } from '../../../functions/toolkit/model/shape.js';
import type { Source } from '../../../functions/toolkit/model/source.js';

/** Each sample takes another member of every enum, union and boolean. */
const SAMPLES = 4;
const MAX_DEPTH = 4;

function sampleOf(shape: Shape, variant: number, depth: number): unknown {
  if (depth > MAX_DEPTH || shape.privacy) return undefined;
  const below = (it: Shape): unknown => sampleOf(it, variant, depth + 1);
  switch (shape.kind) {
    case 'string':
      return 'sample'.padEnd(Math.min(shape.min ?? 0, 1000), 'x').slice(0, shape.max);
    case 'number':
      return Math.max(Math.min(variant + 1, shape.max?.value ?? Infinity), shape.min?.value ?? 0);
    case 'enum':
      return shape.values[variant % shape.values.length];
    case 'boolean':
      return variant % 2 === 0;
    case 'date':
      return new Date(0);
    case 'object':
      return Object.fromEntries([...shape.fields].map(([name, it]) => [name, below(it)]));
    case 'map':
      return { [String(below(shape.key))]: below(shape.value) };
    case 'list':
      return [below(shape.element)];
    case 'union':
      return below(shape.options[variant % shape.options.length] as Shape);
    default:
      return undefined;
  }
}

/** The field after its corrections. Undefined if the sample is not valid, and so proves nothing. */
function fieldOf(schema: z.ZodType, shape: Shape, variant: number): unknown {
  const redacted = shape.privacy?.policy === 'redact';
  if (!redacted && piiFields(shape).length > 0) return undefined;
  try {
    return schema.safeParse(sampleOf({ ...shape, privacy: undefined }, variant, 0)).data;
  } catch {
    return undefined;
  }
}

/** Reading a field for which there is no valid sample throws. */
function objectOf({ schema, shape }: Variant, variant: number): object {
  const record = {};
  for (const [name, field] of shape.fields) {
    const get = (): unknown => {
      const value = fieldOf(schema.shape[name], field, variant);
      if (value === undefined) throw new RangeError('There is no sample of this field.');
      return value;
    };
    Object.defineProperty(record, name, { enumerable: true, get });
  }
  return record;
}

/** What a function gave for one sample. */
export interface Trial {
  readonly result: unknown;
  readonly params: Params;
}

/**
 * What a function gives for some records of the source. A trial is left out if the function throws,
 * gives nothing, or reads a field for which there is no valid sample.
 */
export function tryOnSamples(
  source: Source,
  run: (record: Fields, params: Params) => unknown,
  paramNames: readonly string[] = source.pattern.params,
): Trial[] {
  const params = Object.fromEntries(paramNames.map((name) => [name, `sample-${name}`]));
  return Array.from(
    { length: Math.max(SAMPLES, source.variants.length) },
    (_, variant): Trial[] => {
      const { variants, recordShape } = source;
      const record = variants[0]
        ? objectOf(variants[variant % variants.length] as Variant, variant)
        : fieldOf(source.schema as z.ZodType, recordShape, variant);
      if (record === undefined) return [];
      try {
        const result = run(record as Fields, params);
        if (result instanceof Promise) result.catch(() => undefined);
        return result === undefined || result === null ? [] : [{ result, params }];
      } catch {
        return [];
      }
    },
  ).flat();
}
