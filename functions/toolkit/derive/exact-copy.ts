/**
 * A model's functions get plain numbers, so `({ id: order.id })` gives a rounded copy of a 64-bit
 * integer, and gives 4 for the double 4.0. This finds the numbers of a result that were copied from
 * the record, and puts the stored ones in their place.
 *
 * Values alone cannot tell: two ids may round to one number, and a length may equal a price. So the
 * function, which is pure, runs a second time on a record in which each such number is replaced by
 * a marker, a number that is very near it and that stands for it alone.
 */
import { ExactNumber } from './exact.js';
import { pairElements } from './pairing.js';
import { equal, get, isData, mapValues, put } from './values.js';
import type { Data } from './values.js';

function numbersIn(value: unknown, found: (number | ExactNumber)[] = []): typeof found {
  if (typeof value === 'number' || value instanceof ExactNumber) found.push(value);
  else if (Array.isArray(value)) for (const it of value) numbersIn(it, found);
  else if (isData(value)) for (const key in value) numbersIn(value[key], found);
  return found;
}

function mapNumbers(value: unknown, change: (number: number) => unknown): unknown {
  if (typeof value === 'number') return change(value);
  if (Array.isArray(value)) return value.map((it) => mapNumbers(it, change));
  return isData(value) ? mapValues(value, (it) => mapNumbers(it, change)) : value;
}

/** The next double that is further from zero. */
function nextDouble(number: number): number {
  const bits = new DataView(new ArrayBuffer(8));
  bits.setFloat64(0, number);
  bits.setBigUint64(0, bits.getBigUint64(0) + 1n);
  return bits.getFloat64(0);
}

/** A record with markers in place of its exact numbers. */
class MarkedRecord {
  readonly record: Data;
  /** The stored number that each marker stands for. */
  readonly markers = new Map<number, ExactNumber>();
  /** The record's stored numbers, by the plain number that the functions see. */
  readonly stored = new Map<number, (number | ExactNumber)[]>();
  private readonly markerOf = new Map<string, number>();

  constructor(plain: Data, exact: Data) {
    for (const number of numbersIn(exact)) {
      const same = this.stored.get(Number(number)) ?? [];
      if (!same.some((it) => equal(it, number))) same.push(number);
      this.stored.set(Number(number), same);
    }
    this.record = this.mark(plain, exact) as Data;
  }

  /** Whether some number that the functions see as this one is stored otherwise. */
  isExact(number: number): boolean {
    return this.stored.get(number)?.some((it) => it instanceof ExactNumber) ?? false;
  }

  private marker(number: ExactNumber): number {
    const name = number.digits ?? `double ${1 / number.value} ${number.value}`;
    let marker = this.markerOf.get(name) ?? number.value;
    if (this.markerOf.has(name)) return marker;
    do marker = nextDouble(marker);
    while (this.markers.has(marker) || this.stored.has(marker));
    this.markerOf.set(name, marker);
    this.markers.set(marker, number);
    return marker;
  }

  private mark(plain: unknown, exact: unknown): unknown {
    if (exact instanceof ExactNumber) return this.marker(exact);
    if (Array.isArray(plain)) {
      return Object.freeze(plain.map((it, index) => this.mark(it, (exact as unknown[])[index])));
    }
    if (!isData(plain)) return plain;
    const copy = Object.create(Object.getPrototypeOf(plain) as object | null) as Data;
    for (const key of Object.keys(plain)) put(copy, key, this.mark(plain[key], get(exact, key)));
    return Object.freeze(copy);
  }

  /** `result` with its stored numbers. `marked` is what the function gave for the marked record. */
  restore(result: unknown, marked: unknown): unknown {
    if (typeof result === 'number') return this.restoreNumber(result, marked);
    if (isData(result)) return mapValues(result, (it, key) => this.restore(it, get(marked, key)));
    if (!Array.isArray(result)) return result;
    // A marker can change the order of a sorted list, or what a filter keeps.
    const list: unknown[] = Array.isArray(marked) ? marked : [];
    const unmarked = mapNumbers(list, (it) => this.markers.get(it)?.value ?? it) as unknown[];
    const pairs = equal(unmarked, result) ? [...list.keys()] : pairElements(unmarked, result);
    return result.map((it, at) => this.restore(it, list[pairs[at] ?? -1]));
  }

  private restoreNumber(number: number, marked: unknown): unknown {
    const copied = this.markers.get(marked as number);
    if (copied && Object.is(copied.value, number)) return copied;
    // A copied number would have changed with its marker. This one did not, so it is no copy.
    if (marked === number) return number;
    // The marker made the function take another branch. Count it as a copy if one stored number fits.
    const [only, other] = this.stored.get(number) ?? [];
    return other === undefined && only instanceof ExactNumber && Object.is(only.value, number)
      ? only
      : number;
  }
}

const records = new WeakMap<object, { exact: Data; marked?: MarkedRecord }>();

/** Notes the exact form of a record that the model's functions get, if it has exact numbers. */
export function rememberExact(plain: Data, exact: Data): void {
  if (numbersIn(exact).some((it) => it instanceof ExactNumber)) records.set(plain, { exact });
}

/** What `compute` gives for a record, with each number that it copied as that number is stored. */
export function exactCopy<Fields extends Data>(
  record: Fields,
  compute: (record: Fields) => unknown,
): unknown {
  const result = compute(record);
  const known = records.get(record);
  if (!known) return result;
  const marked = (known.marked ??= new MarkedRecord(record, known.exact));
  if (!numbersIn(result).some((it) => marked.isExact(Number(it)))) return result;
  let second: unknown;
  try {
    second = compute(marked.record as Fields);
  } catch {
    // A function may throw for a marker, as `BigInt` does for a fraction.
  }
  return marked.restore(result, second);
}
