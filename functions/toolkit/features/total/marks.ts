/** What a record adds to the groups of a total. */
import { digest } from '../../derive/digest.js';
import { pathsFedBy } from '../../derive/origin.js';
import type { Origin } from '../../derive/origin.js';
import type { Job } from '../../engine/job.js';
import { outputId } from '../../engine/outputs.js';
import type { Derivation, Expectation } from '../../engine/outputs.js';
import { databaseOf, ledgerPattern } from '../../model/layout.js';
import { bind, pathOf } from '../../model/path.js';
import type { Pattern } from '../../model/path.js';
import type { DerivedField } from '../derived-field/derived-field.js';
import type { Deriving } from '../feature.js';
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
function marksOf(tally: Tally, origin: Origin, skip: (reason?: string) => void): Mark[] {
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

/** Adds a record's mark in each group that it counts in. */
export function addMarks(of: Counted, { model, origin, effects, attempt }: Deriving): void {
  const tally = tallyOf(of);
  if (!tally || origin?.source !== tally.from) return;
  attempt(of, (skip) => {
    const [database, name] = [databaseOf(of), model.nameOf(of)];
    for (const mark of marksOf(tally, origin, skip)) {
      const { group, record } = mark;
      const path = markPath(of, group, record);
      const job: Job = { kind: 'count', of: name, record, group };
      const expected = (): Expectation[] => [
        { database, path, value: mark, repair: job },
        {
          database,
          path: totalPath(of, group),
          exists: true,
          repair: { kind: 'recount', of: name, group },
        },
      ];
      effects.set(outputId(database, path), { of, state: mark.counted, job, expected });
    }
  });
}

/** The groups that a record counts in. */
export function groupsIn({ effects }: Derivation, of: Counted): string[] {
  return [...effects.values()].flatMap(({ of: its, job }) =>
    its === of && job.kind === 'count' ? job.group : [],
  );
}
