/** Lengths of time, as options take them. */
import { optional, optionsOf, wholeNumber } from './kinds.js';
import type { Kind } from './options.js';

const MILLISECONDS = { days: 86_400_000, hours: 3_600_000, minutes: 60_000, seconds: 1000 };
const HUNDRED_YEARS = 36_500 * MILLISECONDS.days;

/** A length of time. Its parts are whole numbers, and are added up. */
export type Duration = { readonly [Unit in keyof typeof MILLISECONDS]?: number };

const upToHundredYears = (unit: keyof Duration): Kind<number, false> =>
  optional(wholeNumber(0, HUNDRED_YEARS / MILLISECONDS[unit]));

/** A duration, as an option. */
export const duration = optionsOf<Duration>(
  {
    days: upToHundredYears('days'),
    hours: upToHundredYears('hours'),
    minutes: upToHundredYears('minutes'),
    seconds: upToHundredYears('seconds'),
  },
  'unit of time',
);

/** The length of a duration. */
export function millisecondsIn(given: Duration): number {
  const parts = Object.entries(given) as [keyof Duration, number][];
  return parts.reduce((sum, [unit, count]) => sum + count * MILLISECONDS[unit], 0);
}
