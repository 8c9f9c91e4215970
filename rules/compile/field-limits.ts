/** What a grant's `only`, `except` and the like leave writable, down into nested objects. */
import type { Alternative, Change } from '../../functions/toolkit/grants/grant.js';
import type { Shape } from '../../functions/toolkit/model/shape.js';

/** How a field may change. An object of which only some fields may change has a map of those. */
export type FieldLimit = Change | ReadonlyMap<string, FieldLimit>;

/** How the alternative lets the named field change. Undefined if it may not. */
export function limitOf(
  by: Alternative,
  name: string,
  shape: Shape,
  inherited?: Change,
): FieldLimit | undefined {
  const { only, except } = by;
  if (except.includes(name)) return undefined;
  const change = inherited ?? (only ? only.get(name) : 'any');
  const inside = change ? except : [...(only?.keys() ?? [])];
  if (shape.kind !== 'object' || !inside.some((it) => it.startsWith(`${name}.`))) return change;
  const limits = [...shape.fields].flatMap(([key, field]) => {
    const limit = limitOf(by, `${name}.${key}`, field, change);
    return limit ? [[key, limit] as const] : [];
  });
  return limits.length > 0 ? new Map(limits) : undefined;
}

/** The limit at a path below these fields. A limit on a whole field covers all that lies in it. */
export function limitAt(
  limits: FieldLimit | undefined,
  path: readonly string[],
): FieldLimit | undefined {
  return path.reduce((limit, key) => (typeof limit === 'object' ? limit.get(key) : limit), limits);
}

/** The fields of an object, or none for any other shape. */
export function fieldsIn(shape: Shape): [string, Shape][] {
  return shape.kind === 'object' ? [...shape.fields] : [];
}
