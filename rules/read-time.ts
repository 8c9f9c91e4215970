const FORM =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])(\d\d)(?::?(\d\d))?)?)?$/i;

/** As `Date` prints a time: `Sun, 31 Jan 2027 12:00:00 GMT`, or `Jan 31 2027 13:00:00 GMT+0100`. */
const WITH_MONTH_NAME = /[a-z]{3}.* \d{4}\b.*\d:\d\d.*(?:Z|UTC|GMT|[+-]\d{4})/i;

function fromText(text: string): bigint | undefined {
  if (text.length > 100) return undefined;
  if (WITH_MONTH_NAME.test(text)) return readTime(Date.parse(text));
  const [
    ,
    date,
    clock = '00:00',
    seconds = '00',
    fraction = '',
    sign,
    hours = '00',
    minutes = '00',
  ] = FORM.exec(text.trim()) ?? [];
  // `Date` would read 30 February as a day in March.
  if (!date || !new Date(date).toJSON()?.startsWith(date)) return undefined;
  const millis = Date.parse(`${date}T${clock}:${seconds}${sign ?? '+'}${hours}:${minutes}`);
  if (Number.isNaN(millis)) return undefined;
  return BigInt(millis) * 1_000_000n + BigInt(fraction.padEnd(9, '0').slice(0, 9));
}

/**
 * Reads a time of a request as nanoseconds since the epoch, or gives `undefined`. It takes
 * milliseconds, or ISO 8601 with a `T` or a space, or a month's name with a zone.
 * An ISO time with no zone is UTC on every machine.
 */
export function readTime(time: unknown): bigint | undefined {
  if (typeof time === 'string') return fromText(time);
  const millis = typeof time === 'number' ? new Date(time).getTime() : NaN;
  return Number.isNaN(millis) ? undefined : BigInt(millis) * 1_000_000n;
}
