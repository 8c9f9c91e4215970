/**
 * Counts by option and averages. Both are made of amounts, which marks add to a total like sums.
 * The name of such an amount is a path inside the total, such as `votes/yes`.
 */
import { plainNumber } from '../../derive/exact.js';
import { flawOf } from '../../derive/limits.js';
import { get, isData, mapValues, withKey } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { encodeKey } from '../../model/key.js';
import type { Amounts } from '../../model/layout.js';
import type { Database } from '../../model/path.js';
import { isAmount, roundAmount } from './amounts.js';
import type { Statistic, Tally } from './total.js';

/** In a total: the `sum` and `count` behind each of its averages. This is a stored format. */
const AVERAGES = '_averages';

/**
 * What one record may add to one count by option. A mark travels in a URL on Realtime Database, and
 * Firestore allows 1,500 bytes in a field's path and 500 increments in a write.
 */
const OPTIONS = { count: 100, bytes: 1400 };

/** The statistics of these kinds that a total has. */
export function statisticsOf(tally: Tally, ...kinds: Statistic['kind'][]): Statistic[] {
  return (tally.statistics ?? []).filter(({ kind }) => kinds.includes(kind));
}

/** What a record adds to an average, given its function's result. */
export function averageAmounts(name: string, given: unknown, skip: () => void): Amounts {
  if (given === undefined || given === null) return {};
  const amount = typeof given === 'bigint' ? Number(given) : given;
  if (isAmount(amount)) {
    return { [`${AVERAGES}/${name}/count`]: 1, [`${AVERAGES}/${name}/sum`]: roundAmount(amount) };
  }
  skip();
  return {};
}

/** What a record adds to a count by option in the total at `path`, given its function's result. */
export function optionAmounts(
  name: string,
  given: unknown,
  { database, path }: { database: Database; path: string },
  skip: () => void,
): Amounts {
  const amounts = new Map<string, number>();
  let bytes = 0;
  for (const option of [given].flat()) {
    if (option === undefined || option === null) continue;
    const isScalar = ['string', 'number', 'boolean', 'bigint'].includes(typeof option);
    const key = isScalar ? encodeKey(String(option)) : '';
    if (amounts.has(`${name}/${key}`)) continue;
    const fits =
      isScalar &&
      key.isWellFormed() &&
      amounts.size < OPTIONS.count &&
      bytes + Buffer.byteLength(key) <= OPTIONS.bytes &&
      !flawOf(database, path, { [name]: { [key]: 1 } });
    if (fits) {
      bytes += Buffer.byteLength(key);
      amounts.set(`${name}/${key}`, 1);
    } else skip();
  }
  return Object.fromEntries([...amounts].sort(([first], [second]) => (first < second ? -1 : 1)));
}

/**
 * The amounts without those that an older model counted under a name which has since changed from a
 * sum to a count by option, or back. One write cannot add to both `votes` and `votes/yes`.
 */
export function withoutClashes(tally: Tally, amounts: Amounts): Amounts {
  const maps = statisticsOf(tally, 'countBy').map(({ name }) => name);
  return mapValues(amounts, (amount, path) => {
    const [name = '', inside] = path.split('/');
    const clashes = inside === undefined ? maps.includes(name) : Object.hasOwn(tally.sums, name);
    return clashes ? undefined : amount;
  }) as Amounts;
}

/** The sum and the count behind one average of a stored total. */
export function partsOfAverage(total: unknown, name: string): { sum: number; count: number } {
  const parts = get(get(total, AVERAGES), name);
  return { sum: Number(get(parts, 'sum') ?? 0), count: Number(get(parts, 'count') ?? 0) };
}

/** On Firestore, 4.5 + 4.5 is a double, which is stored again as the integer that a recount gives. */
function rounded(stored: unknown): unknown {
  if (isData(stored)) return mapValues(stored, rounded);
  const amount = plainNumber(stored);
  return typeof amount === 'number' ? roundAmount(amount) : stored;
}

function without(map: unknown, isEmpty: (value: unknown) => boolean): Data | undefined {
  const kept = isData(map) ? mapValues(map, (it) => (isEmpty(it) ? undefined : it)) : {};
  return Object.keys(kept).length > 0 ? kept : undefined;
}

/** A total with its sums rounded, its averages worked out, and no option that is at zero. */
export function withStatistics(tally: Tally, stored: Data): Data {
  let total = rounded(stored) as Data;
  for (const { name } of statisticsOf(tally, 'countBy')) {
    const options = without(get(total, name), (count) => count === 0);
    total = withKey(total, name, options);
  }
  for (const { name } of statisticsOf(tally, 'average')) {
    const { sum, count } = partsOfAverage(total, name);
    total = withKey(total, name, count > 0 ? sum / count : undefined);
  }
  const averages = without(get(total, AVERAGES), (parts) => get(parts, 'count') === 0);
  return withKey(total, AVERAGES, averages);
}
