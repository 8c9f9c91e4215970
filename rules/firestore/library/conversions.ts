/** `int()`, `float()` and `string()`, which read and write numbers as Java does. */
import { Path, typeOf, type Value } from '../value.js';
import { builtin, checkedInt, fail } from './builtin.js';
import { trim } from './strings.js';

const INT_LIMIT = 2n ** 63n;

/** Drops the fraction. NaN becomes 0, and a float past 64 bits becomes the nearest int. */
export function truncate(value: number): bigint {
  if (Number.isNaN(value)) return 0n;
  if (value >= INT_LIMIT) return INT_LIMIT - 1n;
  return value <= -INT_LIMIT ? -INT_LIMIT : BigInt(Math.trunc(value));
}

/** `2.0`, `0.001`, and with an exponent outside 0.001 to 10,000,000: `1.0E7`. */
export function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return '-0.0';
  const size = Math.abs(value);
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e7);
  const text = isPlain ? String(value) : value.toExponential().replace(/e\+?/, 'E');
  return text.includes('.') ? text : text.replace(/E|$/, '.0$&');
}

/** The text of a value, for `string()`, `join()` and the segments of a path. */
export function toText(value: Value): string {
  if (value instanceof Path) return `/${value.segments.join('/')}`;
  if (typeof value === 'number') return formatFloat(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return fail(`cannot make a string of ${typeOf(value)}`);
}

function parseFloat(text: string): number {
  const form = /^([+-]?(?:NaN|Infinity))$|^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[fFdD]?$/;
  const [, word, digits] = form.exec(trim(text)) ?? fail('the string is no float');
  return Number(word ?? digits);
}

/** The conversion functions by name. */
export const CONVERSIONS = {
  int: builtin('number|string', (value: bigint | number | string) => {
    if (typeof value !== 'string') return typeof value === 'number' ? truncate(value) : value;
    return /^[+-]?\d{1,30}$/.test(value) ? checkedInt(BigInt(value)) : fail('the string is no int');
  }),
  float: builtin('number|string', (value: bigint | number | string) =>
    typeof value === 'string' ? parseFloat(value) : Number(value),
  ),
  string: builtin('null|bool|number|string|path', toText),
};
