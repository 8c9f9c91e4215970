/** How fast long work may go. */

/** Operations a second, the platform's ramp-up, or no limit. */
export type Rate = number | 'ramp' | 'none';

/** Firestore's advice for new traffic: start at 500 operations a second, add half every 5 minutes. */
const RAMP = { start: 500, growth: 1.5, stepMs: 5 * 60_000 };

/** The operations a second that are allowed once the work has run for `elapsedMs`. */
export function perSecondAfter(rate: Rate, elapsedMs: number): number {
  if (rate !== 'ramp') return rate === 'none' ? Infinity : rate;
  return Math.floor(RAMP.start * RAMP.growth ** Math.floor(Math.max(0, elapsedMs) / RAMP.stepMs));
}

/** How much of a rate is used up. Both times are milliseconds since 1970. */
export interface Pace {
  readonly startedAt: number;
  /** More work may start at this time. */
  readonly nextAt: number;
}

/** The pace after `operations` more are started. Time that went unused is not made up for. */
export function spend(rate: Rate, pace: Pace, operations: number, now: number): Pace {
  const from = Math.max(pace.nextAt, now);
  const duration = (operations * 1000) / perSecondAfter(rate, from - pace.startedAt);
  return { startedAt: pace.startedAt, nextAt: Math.round(from + duration) };
}
