/** Dates and times as people and spreadsheets spell them. The machine's own zone plays no part. */
import type { Conventions } from './conventions.js';
import { readDay } from './days.js';
import { plain, Unread } from './unread.js';
import { DAY_MS, instantIn, offsetOf } from './zones.js';

/** A local date and time, read as if it were UTC, and its offset from UTC if that is known. */
interface Shown {
  readonly clock: number;
  readonly offset?: number;
}

const TIME = String.raw`(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)?`;
const ZONE = String.raw`Z|UTC|GMT|(?:UTC|GMT)?[+-](?:[01]?\d)(?::?[0-5]\d)?`;
const TIME_ALONE = new RegExp(`^${TIME}$`, 'i');
const DAY_AND_TIME = new RegExp(
  String.raw`^(.+?)(?:T|,? (?:at )?)${TIME} ?(${ZONE})?(?: \([\w ]+\))?$`,
  'i',
);
const NOT_A_DATE = new Unread('Not a date that exists, such as 2027-01-31 or 2027-01-31T09:30:00Z');
const MAX_LENGTH = 100;

/** Spreadsheets count days from here, and are one off before March 1900. */
const EXCEL = { epoch: Date.UTC(1899, 11, 30), first: 61, last: 110_000 };
/** More seconds than this lie beyond the year 5000. */
const MAX_SECONDS = 1e11;
const MAX_MILLISECONDS = Date.UTC(10_000, 0);

function sinceMidnight([hour, minute, second = '0', fraction = '', half]: (string | undefined)[]):
  number | undefined {
  if (hour === undefined || Number(hour) > (half ? 12 : 23)) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  const milliseconds = Number(fraction.padEnd(3, '0').slice(0, 3));
  return ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + milliseconds;
}

function fromNumber(count: number, field: string, conventions: Conventions): Shown | Unread {
  const isSerial = count >= EXCEL.first && count < EXCEL.last;
  const clock = conventions.choose('dateNumbers', field, {
    milliseconds: Math.abs(count) < MAX_MILLISECONDS ? count : undefined,
    seconds: Math.abs(count) < MAX_SECONDS ? Math.round(count * 1000) : undefined,
    excel: isSerial ? EXCEL.epoch + Math.round(count * 86_400) * 1000 : undefined,
  });
  if (typeof clock !== 'number') return clock ?? NOT_A_DATE;
  const local = conventions.options.dateNumbers === 'excel' && !Number.isInteger(count);
  return { clock, offset: local ? undefined : 0 };
}

function read(given: string | number, field: string, conventions: Conventions): Shown | Unread {
  if (typeof given === 'number') return fromNumber(given, field, conventions);
  const text = given.length > MAX_LENGTH ? '' : plain(given);
  const isCount = /^-?\d+(?:[.,]\d+)?$/.test(text);
  const [, date = text, ...time] = DAY_AND_TIME.exec(text) ?? [];
  const day =
    isCount && conventions.options.dateNumbers ? undefined : readDay(date, field, conventions);
  if (day === undefined && isCount)
    return fromNumber(Number(text.replace(',', '.')), field, conventions);
  if (typeof day !== 'number') return day ?? NOT_A_DATE;
  if (time.length === 0) return { clock: day, offset: 0 };
  const [elapsed, zone] = [sinceMidnight(time), time[5]];
  if (elapsed === undefined) return NOT_A_DATE;
  return { clock: day + elapsed, offset: zone === undefined ? undefined : offsetOf(zone) };
}

/** A day without a time is its midnight in UTC, as at the ingest endpoint. */
export function readDate(
  given: string | number,
  field: string,
  conventions: Conventions,
): Date | Unread {
  const shown = read(given, field, conventions);
  if (shown instanceof Unread) return shown;
  const { clock, offset } = shown;
  const instant =
    offset === undefined ? instantIn(conventions.options.timeZone, clock) : clock - offset;
  return instant instanceof Unread ? instant : new Date(instant);
}

/** From the shortest spelling of an ISO time to the longest, each only if it loses nothing. */
function spellings(iso: string, suffix = ''): string[] {
  return [iso.replace(/\.000$/, ''), iso.replace(/:00\.000$/, ''), iso].map((it) => it + suffix);
}

/** What a string field takes, if its patterns are those of `z.iso.date`, `datetime` or `time`. */
export function isoKindOf(
  fits: (text: string) => boolean,
): 'date' | 'datetime' | 'time' | undefined {
  const only = (good: string[], bad: string): boolean =>
    good.some((it) => fits(it) && !fits(it.replace(/\d/g, bad)));
  if (only(['2027-01-31'], 'x')) return fits('2027-01-3') ? undefined : 'date';
  if (only(spellings('2027-01-31T09:30:00.000', 'Z'), 'x')) return 'datetime';
  return only(spellings('09:30:00.000'), 'x') ? 'time' : undefined;
}

/** The ISO 8601 texts that say the same as a value. */
export function readIso(
  kind: 'date' | 'datetime' | 'time',
  given: string | number,
  field: string,
  conventions: Conventions,
): string[] | Unread {
  if (kind === 'time') {
    const elapsed = sinceMidnight(TIME_ALONE.exec(plain(String(given)))?.slice(1) ?? []);
    if (elapsed === undefined) return new Unread('Not a time of day, such as 09:30');
    return spellings(new Date(elapsed).toISOString().slice(11, -1));
  }
  if (kind === 'datetime') {
    const date = readDate(given, field, conventions);
    return date instanceof Unread ? date : spellings(date.toISOString().slice(0, -1), 'Z');
  }
  const shown = read(given, field, conventions);
  if (shown instanceof Unread) return shown;
  if (shown.clock % DAY_MS !== 0)
    return new Unread('It has a time, but the field takes only a day', true);
  return [new Date(shown.clock).toISOString().slice(0, 10)];
}
