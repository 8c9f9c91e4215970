/** The stored values that a JavaScript number or Date cannot hold exactly. */

/**
 * A Firestore number that would change if it were read as a JavaScript number and written again:
 * an integer beyond 2^53, which would lose digits, or a whole double such as 4.0, which would become
 * an integer. Stored forms hold these. Schemas and the model's functions get plain numbers.
 */
export class ExactNumber {
  private constructor(
    /** The nearest JavaScript number. */
    readonly value: number,
    /** All the digits of an integer. A double has none. */
    readonly digits?: string,
  ) {}

  /** The stored form of a 64-bit integer. */
  static integer(digits: string): number | ExactNumber {
    const value = Number(digits);
    return Number.isSafeInteger(value) ? value : new ExactNumber(value, digits);
  }

  /** The stored form of a double. */
  static double(value: number): number | ExactNumber {
    return Number.isSafeInteger(value) ? new ExactNumber(value) : value;
  }

  /** Whether the other is stored the same. The SDK writes a plain -0 as a double. */
  isEqual(other: unknown): boolean {
    if (!(other instanceof ExactNumber)) return Object.is(this.value, -0) && Object.is(other, -0);
    return Object.is(this.value, other.value) && this.digits === other.digits;
  }

  valueOf(): number {
    return this.value;
  }

  toString(): string {
    return this.digits ?? String(this.value);
  }

  toJSON(): number {
    return this.value;
  }
}

/** The JavaScript number of an `ExactNumber`. Any other value passes as it is. */
export function plainNumber(value: unknown): unknown {
  return value instanceof ExactNumber ? value.value : value;
}

const readDates = new WeakMap<Date, { stored: unknown; time: number }>();

/** Notes the Timestamp or number that a Date was read from, which may be finer than a millisecond. */
export function rememberDate(date: Date, stored: unknown): Date {
  readDates.set(date, { stored, time: date.getTime() });
  return date;
}

/** The Timestamp or number that a Date was read from, unless the Date has been changed since. */
export function storedDate(date: Date): unknown {
  const read = readDates.get(date);
  return read && Object.is(read.time, date.getTime()) ? read.stored : undefined;
}
