/**
 * Finds the first ranks of a group of a `latest` view. A rank's id orders it to the millisecond, and
 * a Firestore Timestamp is finer. So ranks that share a millisecond are ordered by their records' exact
 * times. Where those are equal too, the last path comes first, as in a descending query.
 */
import { isPathOf } from '../../derive/limits.js';
import { get } from '../../derive/values.js';
import { outputId } from '../../engine/outputs.js';
import type { Run } from '../../engine/run.js';
import { walkShape } from '../../model/shape.js';
import type { Reader, Row } from '../../stores/store.js';
import type { Latest } from './latest.js';
import { comparePaths } from './query-order.js';
import { ORDER_DIGITS, ranksIn } from './ranks.js';

/**
 * How many more ranks that tie with the last place are read at a time, and at most. Any number of
 * records can have exactly the same value, such as a day's midnight, so fewer of those are read.
 */
export const TIES = { page: 20, most: 1000, mostIfEqual: 100 };

function hasTimestamps({ from }: Latest): boolean {
  if (from.pattern.database !== 'firestore') return false;
  // A date may also lie inside a recursive schema or a tuple.
  return [...walkShape(from.recordShape)].some(
    ([, shape]) => shape.kind === 'date' || shape.inside,
  );
}

/** How many ranks are read when none are tied. One more than `count` shows whether the last is. */
export function ranksToRead(of: Latest): number {
  return of.count + 1;
}

/** The part of a rank's id that orders it. */
export function orderOf({ path }: Row): string {
  const start = path.lastIndexOf('/') + 1;
  return path.slice(start, start + ORDER_DIGITS);
}

/** The time in nanoseconds that each rank's record has now, if `by` gives a date for it. */
async function timesOf(
  run: Run,
  reader: Reader,
  of: Latest,
  ranks: readonly Row[],
): Promise<[Row, bigint | undefined][]> {
  if (!hasTimestamps(of)) return [];
  const { database } = of.pattern;
  const records = ranks.map(({ value }) => get(value, 'record'));
  const current = await run.current(
    of.from,
    records.filter((record) => isPathOf(of.from.pattern, record)),
    (wanted) => (wanted === database ? reader : run.store(wanted)),
  );
  return ranks.map((rank, index) => {
    const output = current
      .get(records[index] as string)
      ?.outputs.get(outputId(database, rank.path));
    return [rank, output?.version];
  });
}

/** The group's first `count` ranks, in order. */
export async function firstRanks(
  run: Run,
  reader: Reader,
  of: Latest,
  group: string,
): Promise<Row[]> {
  const pattern = ranksIn(of, group);
  const ranks = [...(await reader.scan({ pattern, limit: ranksToRead(of) }))];
  const orders = ranks.map(orderOf);
  const tied = ranks.filter(
    (_, at) => orders[at] === orders[at - 1] || orders[at] === orders[at + 1],
  );
  if (tied.length === 0) return ranks.slice(0, of.count);
  const times = new Map(await timesOf(run, reader, of, tied));

  const lastOrder = orders[of.count - 1];
  const isInLast = (rank: Row): boolean => orderOf(rank) === lastOrder;
  const timesInLast = (): Set<bigint | undefined> =>
    new Set(ranks.filter(isInLast).map((rank) => times.get(rank)));
  let more = ranks.length > of.count && orders[of.count] === lastOrder;
  while (more && ranks.length < of.count + TIES.most) {
    const page = await reader.scan({ pattern, after: ranks.at(-1)?.path, limit: TIES.page });
    const further = page.filter(isInLast);
    ranks.push(...further);
    for (const [rank, time] of await timesOf(run, reader, of, further)) times.set(rank, time);
    const isEnough = timesInLast().size === 1 && ranks.length >= of.count + TIES.mostIfEqual;
    more = further.length === TIES.page && !isEnough;
  }

  const recordOf = ({ value }: Row): string => String(get(value, 'record'));
  const newestFirst = (first: Row, second: Row): number => {
    if (orderOf(first) !== orderOf(second)) return orderOf(first) < orderOf(second) ? -1 : 1;
    const later = Number((times.get(second) ?? 0n) - (times.get(first) ?? 0n));
    return later || comparePaths(of.from.pattern.database, recordOf(second), recordOf(first));
  };
  return ranks.sort(newestFirst).slice(0, of.count);
}
