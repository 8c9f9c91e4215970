/** The ways in which Firestore rules compare two values. */
import {
  Duration,
  isList,
  isMap,
  isNumber,
  LatLng,
  MapDiff,
  Path,
  PathTemplate,
} from '../value.js';
import { Timestamp, ValueSet, type Value } from '../value.js';

function deepEquals(a: Value, b: Value, strict: boolean): boolean {
  if (isNumber(a) && isNumber(b)) {
    return strict ? a === b && Object.is(a, b) : (a <= b && a >= b) || Object.is(a, b);
  }
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return a === b;
  const same = (x: Value, y: Value | undefined): boolean =>
    y !== undefined && deepEquals(x, y, strict);
  if (isList(a) && isList(b)) return a.length === b.length && a.every((x, at) => same(x, b[at]));
  if (isMap(a) && isMap(b)) {
    return a.size === b.size && [...a].every(([key, item]) => same(item, b.get(key)));
  }
  if (a instanceof ValueSet && b instanceof ValueSet) {
    return a.items.length === b.items.length && a.items.every(memberOf(b.items, equivalent));
  }
  if (a instanceof PathTemplate || b instanceof PathTemplate) return false;
  if (a instanceof Path && b instanceof Path) {
    return (
      same(a.segments, b.segments) && (!strict || same(a.variables ?? null, b.variables ?? null))
    );
  }
  if (a instanceof MapDiff && b instanceof MapDiff)
    return equivalent(a.left, b.left) && equivalent(a.right, b.right);
  if (a instanceof LatLng && b instanceof LatLng) {
    return same(a.latitude, b.latitude) && same(a.longitude, b.longitude);
  }
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b) === 0;
  if (a instanceof Timestamp && b instanceof Timestamp) return a.nanos === b.nanos;
  return a instanceof Duration && b instanceof Duration && a.nanos === b.nanos;
}

/** The `==` operator. `1 == 1.0` is true, but `[1] == [1.0]` is false. */
export function equals(a: Value, b: Value): boolean {
  if (a instanceof MapDiff) return false;
  if (a instanceof Path) return equivalent(a, b);
  if (!isNumber(a) || !isNumber(b)) return identical(a, b);
  return typeof a === typeof b ? a === b : Number(a) === Number(b);
}

/** How `==` compares what lists and maps hold: 1 is not 1.0, 0.0 is not -0.0, and NaN is not NaN. */
function identical(a: Value, b: Value): boolean {
  return deepEquals(a, b, true);
}

/** How sets and `diff()` compare, at any depth: 1 is 1.0, 0.0 is -0.0, and NaN is NaN. */
export function equivalent(a: Value, b: Value): boolean {
  return deepEquals(a, b, false);
}

/** How `in` and the methods of a list compare an item: as `==` does, but 1 is not 1.0. */
export function sameItem(a: Value, b: Value): boolean {
  return typeof a === typeof b && equals(a, b);
}

/** A test for being one of `items`, which takes constant time for strings. */
export function memberOf(items: readonly Value[], same = sameItem): (value: Value) => boolean {
  const strings = new Set(items.filter((item) => typeof item === 'string'));
  return (value) =>
    typeof value === 'string' ? strings.has(value) : items.some((item) => same(item, value));
}

/** Negative, zero or positive; NaN beside a NaN; `undefined` if the types have no common order. */
export function compare(a: Value, b: Value): number | undefined {
  if (typeof a === 'bigint' && typeof b === 'bigint') return Number(a - b);
  if (isNumber(a) && isNumber(b)) return Number(a) === Number(b) ? 0 : Number(a) - Number(b);
  if (typeof a === 'string' && typeof b === 'string') return a === b ? 0 : a < b ? -1 : 1;
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b);
  if (a instanceof Timestamp && b instanceof Timestamp) return Number(a.nanos - b.nanos);
  if (a instanceof Duration && b instanceof Duration) return Number(a.nanos - b.nanos);
  return undefined;
}
