/** What increments cannot do to a total: round it, drop what is empty, and set its statistics. */
import { equal, get, isData, withKey } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { MAX_ROUNDS, stillChanging } from '../../engine/errors.js';
import type { Run } from '../../engine/run.js';
import { databaseOf, RECOUNT_STAMP } from '../../model/layout.js';
import { readExtremes } from './extremes.js';
import { tallyOf, totalPath } from './marks.js';
import type { Counted } from './marks.js';
import { statisticsOf, withStatistics } from './statistics.js';
import type { Tally } from './total.js';
import { hasOnlyWholeSums } from './whole-sums.js';

/** Whether a total must be read after every change. Otherwise only one that may be empty is. */
export function needsFinishing(tally: Tally): boolean {
  return tally.statistics !== undefined || !hasOnlyWholeSums(tally);
}

/** A total as it should be stored. An empty group's total can go at any time. */
export async function finished(
  run: Run,
  of: Counted,
  group: string,
  stored: Data,
): Promise<Data | undefined> {
  const tally = tallyOf(of);
  if (!tally || (stored.count === 0 && get(stored, RECOUNT_STAMP) === undefined)) return undefined;
  let total = withStatistics(tally, stored);
  for (const [name, value] of await readExtremes(run, of, tally, group)) {
    total = withKey(total, name, value);
  }
  return equal(total, stored) ? stored : total;
}

/**
 * Finishes a group's stored total, and gives what it should hold. Losing to another write needs no
 * second try, because that writer finishes the total too. But the ranks may change while a least or
 * greatest value is being written, so whoever writes one reads them again.
 */
export async function finishTotal(run: Run, of: Counted, group: string): Promise<unknown> {
  const store = await run.store(databaseOf(of));
  const [path, tally] = [totalPath(of, group), tallyOf(of)];
  const hasRanks = tally !== undefined && statisticsOf(tally, 'min', 'max').length > 0;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    let total: unknown;
    const outcome = await store.swap(
      path,
      async (stored) => (total = isData(stored) ? await finished(run, of, group, stored) : stored),
    );
    if (outcome !== 'written' || !hasRanks || total === undefined) return total;
  }
  throw stillChanging(path);
}
