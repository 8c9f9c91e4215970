/**
 * That a write leaves a field as it is. Rules compare only single values, and cannot tell that a key
 * has gone from a map or a list. So those count as unchanged only while they are absent.
 */
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import { isScalar, mayBeAbsent } from '../admitted.js';
import { and, or } from '../expression.js';
import type { Expr } from '../expression.js';
import { fieldsIn, type FieldLimit } from '../field-limits.js';
import { child } from './dialect.js';

function closedFields(shape: Shape): [string, Shape][] | undefined {
  const isClosed = shape.kind === 'object' && !shape.open && shape.admits === 'declared';
  return isClosed ? [...shape.fields] : undefined;
}

/** Whether rules can compare any two values of the shape: it is a scalar, or an object of such values. */
export function isComparable(shape: Shape): boolean {
  return closedFields(shape)?.every(([, it]) => isComparable(it)) ?? isScalar(shape);
}

/** The value at `path` in the record is the same before and after the write. */
export function isUnchanged(path: string, shape: Shape): Expr {
  const [old, next] = [child('data', path), child('newData', path)];
  const fields = closedFields(shape);
  if (fields) {
    const each = fields.map(([name, it]) => isUnchanged(`${path}/${name}`, it));
    // The stored value may be no object at all, and then has none of these fields to compare.
    return and(or(`!${old}.exists()`, `${next}.exists()`), ...each);
  }
  const same = `${next}.val() === ${old}.val()`;
  if (isScalar(shape)) return same;
  if (shape.admits !== 'declared' || !['object', 'map', 'list'].includes(shape.kind)) {
    return and(`!${old}.hasChildren()`, `!${next}.hasChildren()`, same);
  }
  return mayBeAbsent('realtime', shape) && and(`!${old}.exists()`, `!${next}.exists()`);
}

/** A write of the whole record changes the value at `path` no further than the limit allows. */
export function staysWithin(path: string, shape: Shape, limit: FieldLimit | undefined): Expr {
  if (typeof limit !== 'object') return limit === 'any' || isUnchanged(path, shape);
  return and(
    ...fieldsIn(shape).map(([name, it]) => staysWithin(`${path}/${name}`, it, limit.get(name))),
  );
}

/** A new record has none of the fields, within the one at `path`, that the limit leaves closed. */
export function lacksClosed(path: string, shape: Shape, limit: FieldLimit | undefined): Expr {
  if (typeof limit !== 'object')
    return limit !== undefined || `!${child('newData', path)}.exists()`;
  return and(
    ...fieldsIn(shape).map(([name, it]) => lacksClosed(`${path}/${name}`, it, limit.get(name))),
  );
}
