/** The order of keys in Realtime Database. */

function asInteger(key: string): number | undefined {
  const number = /^-?0*\d{1,10}$/.test(key) ? Number(key) : NaN;
  return number === (number | 0) ? number : undefined;
}

/** 32-bit integers come first, by value; then all other keys, by code unit. */
export function compareKeys(first: string, second: string): number {
  const [a, b] = [asInteger(first), asInteger(second)];
  if (a !== undefined && b !== undefined) return a - b || first.length - second.length;
  if (a !== undefined || b !== undefined) return a === undefined ? 1 : -1;
  return first < second ? -1 : first > second ? 1 : 0;
}
