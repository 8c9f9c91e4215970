/** What a record adds to the groups of totals and of `latest` views. */
import { SHARD } from '../model/aggregate.js';
import type { Latest, Tally, Total } from '../model/aggregate.js';
import type { DerivedField } from '../model/derived-field.js';
import { ledgerPattern } from '../model/layout.js';
import { bind, pathOf } from '../model/path.js';
import type { Pattern } from '../model/path.js';
import { isAmount, roundAmount } from './amounts.js';
import { encode } from './codec.js';
import { digest } from './digest.js';
import { exactCopy } from './exact-copy.js';
import { placesOf } from './origin.js';
import type { Origin } from './origin.js';

/** A total, or a derived field that holds one. */
export type Counted = Total | DerivedField;

/** Stored beside a total, and changed atomically with it: what one record has added. */
export interface Mark {
  readonly record: string;
  /** The total's entry or, for a derived field, the record that holds it. */
  readonly group: string;
  /** The amounts as JSON, since Realtime Database rules can compare only scalars. */
  readonly counted: string;
}

/** Stored in order under a group of a `latest` view. */
export interface Rank {
  readonly record: string;
  readonly group: string;
  readonly item: unknown;
}

export function tallyOf(counted: Counted): Tally | undefined {
  if (counted.kind === 'total') return counted;
  return counted.value.kind === 'tally' ? counted.value : undefined;
}

export function totalPath(counted: Counted, group: string): string {
  if (counted.kind === 'total') return group;
  return pathOf(ledgerPattern(counted, 'totals'), { group: digest(group) });
}

export function marksIn(counted: Counted, group: string): Pattern {
  return bind(ledgerPattern(counted, 'marks'), { group: digest(group) });
}

export function markPath(counted: Counted, group: string, record: string): string {
  return pathOf(marksIn(counted, group), { id: digest(record) });
}

function amountFor(tally: Tally, name: string, origin: Origin): number | undefined {
  try {
    const given: unknown = tally.sums[name]?.(origin.shared);
    const amount = typeof given === 'bigint' ? Number(given) : given;
    return isAmount(amount) ? roundAmount(amount) : undefined;
  } catch {
    return undefined;
  }
}

/** What a record adds to each of its groups. `skip` hears of each path or amount that is left out. */
export function marksOf(tally: Tally, origin: Origin, skip: (reason?: string) => void): Mark[] {
  const shard = tally.shards && parseInt(digest(origin.path).slice(0, 8), 16) % tally.shards;
  const fixed = shard === undefined ? undefined : { [SHARD]: String(shard) };
  const places = placesOf(tally, origin, origin.shared, { fixed, skip });
  if (places.length === 0) return [];
  const amounts: Record<string, number> = { count: 1 };
  for (const name of Object.keys(tally.sums).sort()) {
    const amount = amountFor(tally, name, origin);
    amounts[name] = amount ?? 0;
    if (amount === undefined) {
      skip(
        `the function of the sum "${name}" threw, or gave no number between -2^53 and 2^53. The record is counted, and adds 0 to that sum`,
      );
    }
  }
  const counted = JSON.stringify(amounts);
  return places.map(({ path }) => ({ record: origin.path, group: path, counted }));
}

export function ranksIn(latest: Latest, group: string): Pattern {
  return bind(ledgerPattern(latest, 'ranks'), { group: digest(group) });
}

/** Hexadecimal digits that sort the largest number first. */
function descending(number: number): string {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(number + 0);
  const flipped = number < 0 ? bytes : bytes.map((byte, index) => byte ^ (index ? 0xff : 0x7f));
  return Buffer.from(flipped).toString('hex');
}

/** How many hexadecimal digits at the start of a rank's id hold its order. */
export const ORDER_DIGITS = 16;

/** A rank, and the exact time that its id holds only to the millisecond. */
export interface TimedRank {
  readonly rank: Rank;
  /** Since 1970. Undefined when `by` gives a number. */
  readonly nanoseconds?: bigint;
}

function nanosecondsOf(by: unknown): bigint | undefined {
  if (typeof by !== 'object') return undefined;
  // Encoding gives back the Timestamp that a Date was read from.
  const stored = encode('firestore', undefined, by);
  if (stored instanceof Date) return BigInt(stored.getTime()) * 1_000_000n;
  const { seconds, nanoseconds } = (stored ?? {}) as { seconds?: number; nanoseconds?: number };
  if (seconds === undefined || nanoseconds === undefined) return undefined;
  return BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
}

/** The record's ranks, by path. */
export function ranksOf(latest: Latest, origin: Origin, skip: () => void): Map<string, TimedRank> {
  const ranks = new Map<string, TimedRank>();
  const places = placesOf(latest, origin, origin.shared, { skip });
  const item =
    places.length > 0
      ? exactCopy(origin.shared, (it) => latest.value(it, origin.params))
      : undefined;
  if (item === undefined || item === null) return ranks;
  const by = latest.by(origin.shared);
  const order = Number(by);
  if (Number.isNaN(order)) throw new RangeError('`by` gives a number or a date.');
  const id = descending(order) + digest(origin.path);
  const nanoseconds = nanosecondsOf(by);
  for (const { path: group } of places) {
    const rank = { record: origin.path, group, item };
    ranks.set(pathOf(ranksIn(latest, group), { id }), { rank, nanoseconds });
  }
  return ranks;
}
