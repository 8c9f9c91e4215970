/** Turns the checks of a zod schema, such as `min` and `regex`, into the bounds of a shape. */
import type { z } from 'zod';
import type { Bound, Shape } from './shape.js';

/** The definition of any zod schema. */
export type Def = z.core.$ZodTypes['_zod']['def'];
type Check = z.core.$ZodChecks['_zod']['def'] | { check: 'custom' };

/** Rules refuse a longer string, even one that a correction could repair. */
export const SIZE_CAP = 100_000;

/** Formats whose pattern is the whole of the check. */
const PATTERN_FORMATS = ['regex', 'starts_with', 'ends_with', 'includes', 'lowercase', 'uppercase'];

/** The checks of a schema, in the order in which they run. */
export function checksOf(def: Def): Check[] {
  const own = 'check' in def && def.type !== 'custom' ? [def as unknown as Check] : [];
  return [...own, ...(def.checks ?? []).map((check) => check._zod.def as Check)];
}

function describe(check: Check): string {
  if (check.check === 'custom') return 'refinement';
  return 'format' in check ? `format ${check.format}` : check.check.replaceAll('_', ' ');
}

function tighter(old: Bound | undefined, next: Bound, sign: 1 | -1): Bound {
  const gain = old ? sign * (next.value - old.value) : 1;
  return old && (gain < 0 || (gain === 0 && next.inclusive)) ? old : next;
}

/** The shape with the check added, or undefined if a shape cannot hold it. */
function constrain(shape: Shape, check: Check): Shape | undefined {
  if (shape.kind === 'string' || shape.kind === 'list') {
    if (check.check === 'min_length') {
      return { ...shape, min: Math.max(check.minimum, shape.min ?? 0) };
    }
    if (check.check === 'max_length') {
      return { ...shape, max: Math.min(check.maximum, shape.max ?? Infinity) };
    }
    if (check.check === 'length_equals') return { ...shape, min: check.length, max: check.length };
  }
  if (shape.kind === 'string' && check.check === 'string_format' && check.pattern) {
    const exact = [...PATTERN_FORMATS, 'email', 'uuid', 'guid', 'date', 'time', 'datetime', 'e164'];
    if (exact.includes(check.format)) {
      return { ...shape, patterns: [...shape.patterns, check.pattern] };
    }
  }
  if (shape.kind === 'number') {
    if (check.check === 'number_format' && check.format === 'safeint') {
      return { ...shape, integer: true };
    }
    if (check.check === 'greater_than' || check.check === 'less_than') {
      const bound = { value: Number(check.value), inclusive: check.inclusive };
      return check.check === 'greater_than'
        ? { ...shape, min: tighter(shape.min, bound, 1) }
        : { ...shape, max: tighter(shape.max, bound, -1) };
    }
  }
  return undefined;
}

/** The shape with one more constraint that only the trigger enforces. */
export function unchecked(shape: Shape, constraint: string): Shape {
  return { ...shape, unchecked: [...shape.unchecked, constraint] };
}

/** A check that follows a rewrite such as `trim` says nothing of the value that a client sends. */
export function withChecks(base: Shape, def: Def): Shape {
  let shape = base;
  let rewritten = false;
  for (const check of checksOf(def)) {
    if (rewritten && shape.kind === 'string' && check.check === 'max_length') {
      shape = { ...shape, max: shape.max ?? Math.max(SIZE_CAP, 2 * check.maximum) };
    }
    if (check.check === 'overwrite') rewritten = true;
    else if (!['describe', 'meta'].includes(check.check)) {
      shape =
        (rewritten ? undefined : constrain(shape, check)) ??
        unchecked(shape, describe(check) + (rewritten ? ' after a correction' : ''));
    }
  }
  return shape;
}

/**
 * Whether a field's schema can turn one acceptable value, key or element into another (`rewrites`),
 * and whether it can make a value out of none, or out of one of another type (`fills`).
 */
export function correctionsOf(schema: z.core.$ZodType): { rewrites: boolean; fills: boolean } {
  const def = schema._zod.def as Def;
  const parts: readonly z.core.$ZodType[] =
    'innerType' in def
      ? [def.innerType]
      : def.type === 'union'
        ? def.options
        : def.type === 'array'
          ? [def.element]
          : def.type === 'record'
            ? [def.keyType]
            : [];
  const inner = parts.map(correctionsOf);
  const overwrites = checksOf(def).some(({ check }) => check === 'overwrite');
  const fills =
    ['default', 'prefault', 'catch'].includes(def.type) || ('coerce' in def && def.coerce);
  return {
    rewrites: overwrites || def.type === 'pipe' || inner.some((it) => it.rewrites),
    fills: fills === true || inner.some((it) => it.fills),
  };
}
