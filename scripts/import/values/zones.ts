import { Unread } from './unread.js';

export const DAY_MS = 86_400_000;

const formats = new Map<string, Intl.DateTimeFormat>();

/** The milliseconds in an offset such as `+05:30`, `-0800` or `+1`. */
export function offsetOf(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /([+\u2212-])(\d\d?)(?::?(\d\d))?(?::(\d\d))?$/.exec(text) ?? [];
  return (
    (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
  );
}

function offsetAt(timeZone: string, instant: number): number {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return offsetOf(format.format(instant));
}

/** The instant at which a time zone's clocks showed a local time, which is passed as if it were UTC. */
export function instantIn(timeZone: string | undefined, clock: number): number | Unread {
  if (timeZone === undefined) {
    return new Unread('Its time has no zone. Pass --time-zone, such as UTC or Europe/Berlin', true);
  }
  if (timeZone === 'UTC') return clock;
  const offsets = new Set([-DAY_MS, DAY_MS].map((away) => offsetAt(timeZone, clock + away)));
  const [only, other] = [...offsets].filter(
    (it) => offsets.size === 1 || offsetAt(timeZone, clock - it) === it,
  );
  if (only !== undefined && other === undefined) return clock - only;
  const what = only === undefined ? 'skipped this time' : 'showed this time twice';
  return new Unread(`Clocks in ${timeZone} ${what}. Write its offset, such as +01:00`, true);
}
