/** A moment, in nanoseconds since the epoch. */
export class Timestamp {
  constructor(readonly nanos: bigint) {}

  static fromMillis(millis: number): Timestamp {
    return new Timestamp(BigInt(Math.trunc(millis)) * 1_000_000n);
  }
}

export class Duration {
  constructor(readonly nanos: bigint) {}
}

export class LatLng {
  constructor(
    readonly latitude: number,
    readonly longitude: number,
  ) {}
}

/** A path. A stored reference is one whose segments start `databases`, its id, `documents`. */
export class Path {
  /** `variables` holds what `bind()` filled in, by name. */
  constructor(
    readonly segments: readonly string[],
    readonly variables?: Fields,
  ) {}
}

/** A path with segments such as `{uid}`, which `bind()` has not filled in yet. */
export class PathTemplate extends Path {}

/** Distinct values in no order. */
export class ValueSet {
  constructor(readonly items: readonly Value[]) {}
}

/** The result of `left.diff(right)`. */
export class MapDiff {
  constructor(
    readonly left: Fields,
    readonly right: Fields,
  ) {}
}

/** In a list, a field whose value is not known, with the query's filters on it. */
export class Constraint {
  constructor(readonly filters: readonly { readonly op: string; readonly value: Value }[]) {}
}

/** A map, or the fields of a document. */
export type Fields = ReadonlyMap<string, Value>;

/** A value of the rules language: an int is a bigint, a float a number, bytes a Uint8Array. */
export type Value =
  | null
  | boolean
  | bigint
  | number
  | string
  | Uint8Array
  | Timestamp
  | Duration
  | LatLng
  | Path
  | ValueSet
  | MapDiff
  | Constraint
  | readonly Value[]
  | Fields;

export const isList = (value: unknown): value is readonly Value[] => Array.isArray(value);
export const isMap = (value: unknown): value is Fields => value instanceof Map;
export const isNumber = (value: unknown): value is bigint | number =>
  typeof value === 'bigint' || typeof value === 'number';

/** The name of a value's type, as `is` spells it. */
export function typeOf(value: Value): string {
  if (value === null) return 'null';
  if (typeof value === 'boolean') return 'bool';
  if (typeof value === 'bigint') return 'int';
  if (typeof value === 'number') return 'float';
  if (typeof value === 'string') return 'string';
  if (isList(value)) return 'list';
  if (isMap(value)) return 'map';
  if (value instanceof Uint8Array) return 'bytes';
  if (value instanceof Timestamp) return 'timestamp';
  if (value instanceof Duration) return 'duration';
  if (value instanceof LatLng) return 'latlng';
  if (value instanceof Path) return 'path';
  if (value instanceof Constraint) return 'constraint';
  return value instanceof ValueSet ? 'set' : 'map_diff';
}
