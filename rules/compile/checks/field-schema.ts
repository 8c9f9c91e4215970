/** What a field's zod schema does to it, for fields that may be nested. */
import type { z } from 'zod';
import { partsOf } from '../../../functions/toolkit/grants/field-path.js';
import { correctionsOf } from '../../../functions/toolkit/model/read-shape.js';
import { schemasOf } from '../../../functions/toolkit/model/record-schema.js';
import type { Source } from '../../../functions/toolkit/model/source.js';

/** The schema of one key, past wrappers such as `optional()`. Undefined below a transform. */
function childSchema(schema: z.core.$ZodType, key: string): z.core.$ZodType | undefined {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return childSchema(def.innerType, key);
  if (def.type === 'object') return def.shape[key];
  return def.type === 'record' ? def.valueType : undefined;
}

/** Whether a correction can change the value of the field, or of one that holds it. */
export function isRewritten(source: Source, name: string): boolean {
  const rewrites = (schema: z.core.$ZodType | undefined, [next, ...rest]: string[]): boolean =>
    !schema ||
    correctionsOf(schema).rewrites ||
    (next !== undefined && rewrites(childSchema(schema, next), rest));
  const [top, ...below] = partsOf(source, name) as [string, ...string[]];
  return schemasOf(source, top).some((schema) => rewrites(schema, below));
}

/** The value that a default gives the field when its top-level field is left out. */
export function defaultOf(source: Source, name: string): unknown {
  const [top, ...below] = partsOf(source, name) as [string, ...string[]];
  const filled: unknown = schemasOf(source, top)
    .map((schema) => schema.safeParse(undefined).data)
    .find((it) => it !== undefined);
  return below.reduce(
    (value, key) => (value as Record<string, unknown> | undefined)?.[key],
    filled,
  );
}
