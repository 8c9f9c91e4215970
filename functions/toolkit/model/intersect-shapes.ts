import { childShape, concreteShape } from './shape.js';
import type { Shape } from './shape.js';

/** The intersection of two children. It is worked out when needed, since both may be recursive. */
function both(first: Shape | undefined, second: Shape | undefined): Shape | undefined {
  if (!first || !second) return first ?? second;
  return {
    kind: 'any',
    optional: first.optional && second.optional,
    nullable: first.nullable && second.nullable,
    admits: 'declared',
    unchecked: [],
    inside: () => intersect(first, second),
  };
}

function restOf(shape: Shape): Shape | undefined {
  if (shape.kind === 'map') return shape.value;
  return shape.kind === 'object' ? shape.rest : undefined;
}

/** One shape that says how to convert a value which fits two. It does not hold all their checks. */
export function intersect(first: Shape, second: Shape): Shape {
  const [left, right] = [concreteShape(first), concreteShape(second)];
  const traits = {
    optional: left.optional && right.optional,
    nullable: left.nullable && right.nullable,
  };
  if (left.kind === 'any') return { ...right, ...traits };
  if (left.kind === 'union') {
    const options = left.options.map((it) => ({ ...intersect(it, right), schema: it.schema }));
    return { ...left, ...traits, options };
  }
  if (right.kind === 'union') return intersect(right, left);
  if (left.kind === 'list' && right.kind === 'list') {
    const length = Math.max(left.items?.length ?? 0, right.items?.length ?? 0);
    const items = Array.from(
      { length },
      (_, index) =>
        both(childShape(left, String(index)), childShape(right, String(index))) as Shape,
    );
    const element = both(left.element, right.element) as Shape;
    return { ...left, ...traits, element, items: length > 0 ? items : undefined };
  }
  if (left.kind === 'map' && right.kind === 'map') {
    return { ...left, ...traits, value: both(left.value, right.value) as Shape };
  }
  const sides = [left, right];
  if (!sides.every(({ kind }) => kind === 'object' || kind === 'map'))
    return { ...left, ...traits };
  const names = sides.flatMap((it) => (it.kind === 'object' ? [...it.fields.keys()] : []));
  const fields = new Map(
    names.map((name) => {
      const [own, other] = left.kind === 'object' && left.fields.has(name) ? sides : [right, left];
      const field = childShape(own, name) as Shape;
      // A catchall says nothing of a field that is absent.
      const declaredTwice = other?.kind === 'object' && other.fields.has(name);
      const theirs = childShape(other, name);
      return [
        name,
        both(field, theirs && !declaredTwice ? { ...theirs, optional: true } : theirs) as Shape,
      ];
    }),
  );
  const rest = both(restOf(left), restOf(right));
  return { ...left, ...traits, kind: 'object', fields, rest, open: rest !== undefined };
}
