/** What a record adds to the groups of totals and of `latest` views. */
import { digest } from '../../derive/digest.js';
import { pathsFedBy } from '../../derive/origin.js';
import type { Origin } from '../../derive/origin.js';
import { ledgerPattern } from '../../model/layout.js';
import { bind, pathOf } from '../../model/path.js';
import type { Pattern } from '../../model/path.js';
import type { DerivedField } from '../derived-field/derived-field.js';
import { isAmount, roundAmount } from './amounts.js';
import { SHARD } from './total.js';
import type { Tally, Total } from './total.js';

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
  const places = pathsFedBy(tally, origin, origin.shared, { fixed, skip });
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
