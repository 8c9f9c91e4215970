import { Duration, Timestamp } from '../value.js';
import { builtin, fail, type Builtin } from './builtin.js';

const MILLISECOND = 1_000_000n;
const SECOND = 1000n * MILLISECOND;
const DAY = 86_400n * SECOND;
const UNITS = new Map([
  ['w', 7n * DAY],
  ['d', DAY],
  ['h', 3600n * SECOND],
  ['m', 60n * SECOND],
  ['s', SECOND],
  ['ms', MILLISECOND],
  ['ns', 1n],
]);

export function timestamp(nanos: bigint): Timestamp {
  const inRange = nanos >= -62_135_596_800n * SECOND && nanos < 253_402_300_800n * SECOND;
  return inRange ? new Timestamp(nanos) : fail('the timestamp is outside the years 1 to 9999');
}

export function duration(nanos: bigint): Duration {
  const inRange = magnitude(nanos) < 315_576_000_001n * SECOND;
  return inRange ? new Duration(nanos) : fail('the duration is longer than 10,000 years');
}

const magnitude = (value: bigint): bigint => (value < 0 ? -value : value);
/** The remainder after whole units. It is never negative, even for a time before 1970. */
const past = ({ nanos }: Timestamp, unit: bigint): bigint => ((nanos % unit) + unit) % unit;

export function toMillis(time: Timestamp): number {
  return Number((time.nanos - past(time, MILLISECOND)) / MILLISECOND);
}

function midnight(year: number, month: number, day: number): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}

const part = (read: (date: Date) => number): Builtin =>
  builtin('', (time: Timestamp) => BigInt(read(new Date(toMillis(time)))));

export const TIMESTAMP_METHODS = {
  date: builtin('', (time: Timestamp) => new Timestamp(time.nanos - past(time, DAY))),
  time: builtin('', (time: Timestamp) => new Duration(past(time, DAY))),
  year: part((date) => date.getUTCFullYear()),
  month: part((date) => date.getUTCMonth() + 1),
  day: part((date) => date.getUTCDate()),
  dayOfWeek: part((date) => date.getUTCDay() || 7),
  dayOfYear: part((date) => Math.floor((+date - +midnight(date.getUTCFullYear(), 1, 0)) / 864e5)),
  hours: part((date) => date.getUTCHours()),
  minutes: part((date) => date.getUTCMinutes()),
  seconds: part((date) => date.getUTCSeconds()),
  nanos: builtin('', (time: Timestamp) => past(time, SECOND)),
  toMillis: part((date) => date.getTime()),
};

export const DURATION_METHODS = {
  seconds: builtin('', ({ nanos }: Duration) => nanos / SECOND),
  nanos: builtin('', ({ nanos }: Duration) => nanos % SECOND),
};

export const TIME_FUNCTIONS = {
  'timestamp.value': builtin('int', (millis: bigint) => timestamp(millis * MILLISECOND)),
  'timestamp.date': builtin('int int int', (year: bigint, month: bigint, day: bigint) => {
    const date = midnight(Number(year), Number(month), Number(day));
    if (date.getUTCMonth() + 1 !== Number(month) || date.getUTCDate() !== Number(day)) {
      fail('there is no such date');
    }
    return timestamp(BigInt(date.getTime()) * MILLISECOND);
  }),
  'duration.abs': builtin('duration', ({ nanos }: Duration) => new Duration(magnitude(nanos))),
  'duration.time': builtin(
    'int int int int',
    (hours: bigint, minutes: bigint, seconds: bigint, nanos: bigint) =>
      duration((hours * 3600n + minutes * 60n + seconds) * SECOND + nanos),
  ),
  'duration.value': builtin('int string', (count: bigint, unit: string) =>
    duration(
      count * (UNITS.get(unit) ?? fail(`the unit is one of ${[...UNITS.keys()].join(', ')}`)),
    ),
  ),
};
