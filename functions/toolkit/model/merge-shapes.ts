/** One shape that holds every value of several, for a field that a union's variants all declare. */
import type { Bound, ObjectShape, Shape } from './shape.js';

/** The parts of a shape that hold zod's own objects, and say nothing more about a value. */
const SCHEMAS = ['schema', 'beforeCatch', 'declared'];

function isSame(first: unknown, second: unknown): boolean {
  if (first === second) return true;
  if (typeof first !== 'object' || typeof second !== 'object' || !first || !second) return false;
  if (first instanceof RegExp) return String(first) === String(second);
  const [mine, theirs] = [first, second].map((it) =>
    it instanceof Map ? (it as Map<string, unknown>) : new Map(Object.entries(it)),
  ) as [Map<string, unknown>, Map<string, unknown>];
  return [...new Set([...mine.keys(), ...theirs.keys()])].every(
    (key) =>
      (!(first instanceof Map) && SCHEMAS.includes(key)) || isSame(mine.get(key), theirs.get(key)),
  );
}

/** Whether two shapes take the same values, where there is a value at all. */
export function takeSameValues(first: Shape, second: Shape): boolean {
  return isSame({ ...first, optional: false }, { ...second, optional: false });
}

/** The least (`-1`) or the greatest (`1`) of some limits, or none if one of them is missing. */
function loosest(limits: readonly (number | undefined)[], sign: 1 | -1): number | undefined {
  if (limits.includes(undefined)) return undefined;
  return sign * Math.max(...(limits as number[]).map((it) => sign * it));
}

function loosestBound(bounds: readonly (Bound | undefined)[], sign: 1 | -1): Bound | undefined {
  const value = loosest(
    bounds.map((it) => it?.value),
    sign,
  );
  return value === undefined ? undefined : { value, inclusive: true };
}

/** An object with the fields of all of these. A field that some of them lack is optional. */
export function mergeObjects(objects: readonly ObjectShape[]): ObjectShape {
  const names = new Set(objects.flatMap(({ fields }) => [...fields.keys()]));
  const fields = [...names].map((name): [string, Shape] => {
    const declared = objects.flatMap((it) => it.fields.get(name) ?? []);
    const merged = mergeShapes(declared);
    return [name, declared.length < objects.length ? { ...merged, optional: true } : merged];
  });
  return {
    kind: 'object',
    fields: new Map(fields),
    open: objects.some(({ open }) => open),
    optional: false,
    nullable: false,
    admits: 'declared',
    unchecked: [...new Set(objects.flatMap(({ unchecked }) => unchecked))],
  };
}

/** Shapes of one kind, with the loosest of their limits. Undefined if that cannot hold them all. */
function loosened(shapes: readonly Shape[]): Shape | undefined {
  const first = shapes[0] as Shape;
  const isPlain = (it: Shape): boolean => it.admits === 'declared' && !it.privacy && !it.inside;
  if (!shapes.every((it) => it.kind === first.kind && isPlain(it))) return undefined;
  const each = <Like, Part>(_like: Like, pick: (shape: Like) => Part): Part[] =>
    (shapes as readonly Like[]).map(pick);
  switch (first.kind) {
    case 'object':
      return mergeObjects(shapes as readonly ObjectShape[]);
    case 'enum':
      return { ...first, values: [...new Set(each(first, (it) => it.values).flat())] };
    case 'string':
    case 'list': {
      const [mins, maxes] = [each(first, (it) => it.min), each(first, (it) => it.max)];
      const lengths = { min: loosest(mins, -1), max: loosest(maxes, 1) };
      return first.kind === 'string'
        ? { ...first, ...lengths, patterns: [] }
        : { ...first, ...lengths, element: mergeShapes(each(first, (it) => it.element)) };
    }
    case 'number': {
      const [mins, maxes] = [each(first, (it) => it.min), each(first, (it) => it.max)];
      const integer = each(first, (it) => it.integer).every(Boolean);
      return { ...first, integer, min: loosestBound(mins, -1), max: loosestBound(maxes, 1) };
    }
    case 'map': {
      const [keys, values] = [each(first, (it) => it.key), each(first, (it) => it.value)];
      return { ...first, key: mergeShapes(keys), value: mergeShapes(values) };
    }
    default:
      return undefined;
  }
}

function mergeShapes(shapes: readonly Shape[]): Shape {
  const first = shapes[0] as Shape;
  const optional = shapes.some((it) => it.optional);
  const nullable = shapes.some((it) => it.nullable);
  if (shapes.every((it) => takeSameValues({ ...it, nullable }, { ...first, nullable }))) {
    return { ...first, optional, nullable };
  }
  const loose = loosened(shapes);
  if (!loose) {
    return {
      kind: 'union',
      options: shapes,
      optional,
      nullable,
      admits: 'declared',
      unchecked: [],
    };
  }
  const unchecked = [...new Set(shapes.flatMap((it) => it.unchecked))];
  return { ...loose, optional, nullable, unchecked };
}
