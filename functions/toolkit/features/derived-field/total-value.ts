/** The value that a derived field takes from the totals of its host. */
import { asDate, get, isData } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { decodeKey } from '../../model/key.js';
import type { Shape } from '../../model/shape.js';
import { roundAmount } from '../total/amounts.js';
import { partsOfAverage } from '../total/statistics.js';
import type { Tally } from '../total/total.js';
import { FIELD_SUM } from './derived-field.js';

function add(amounts: readonly unknown[]): number {
  return roundAmount(amounts.reduce<number>((sum, amount) => sum + Number(amount ?? 0), 0));
}

/** The options that a field's schema requires, as `z.object({ yes, no })` does. They show 0. */
function requiredOptions(shape: Shape | undefined): string[] {
  if (shape?.kind === 'object') {
    return [...shape.fields].flatMap(([name, { optional }]) => (optional ? [] : name));
  }
  if (shape?.kind !== 'map' || shape.key.kind !== 'enum' || shape.value.optional) return [];
  return shape.unchecked.includes('every listed key') ? shape.key.values.map(String) : [];
}

function countsByOption(shape: Shape | undefined, maps: readonly unknown[]): Data {
  const counts = new Map(requiredOptions(shape).map((option) => [option, 0]));
  for (const [key, count] of maps.filter(isData).flatMap((map) => Object.entries(map))) {
    const option = shape?.kind === 'map' || shape?.kind === 'object' ? decodeKey(key) : key;
    if (Number(count) !== 0) counts.set(option, add([counts.get(option), count]));
  }
  return Object.fromEntries(counts);
}

/** `shape` is the field's. An average, a `min` and a `max` are undefined if no record gives a value. */
export function valueOfTotals(
  tally: Tally,
  shape: Shape | undefined,
  totals: readonly unknown[],
): unknown {
  const [statistic] = tally.statistics ?? [];
  const name = statistic?.name ?? (FIELD_SUM in tally.sums ? FIELD_SUM : 'count');
  const values = totals.map((total) => get(total, name)).filter((it) => it !== undefined);
  if (!statistic) return add(values);
  if (statistic.kind === 'countBy') return countsByOption(shape, values);
  if (statistic.kind === 'average') {
    const parts = totals.map((total) => partsOfAverage(total, name));
    const count = add(parts.map((it) => it.count));
    return count > 0 ? add(parts.map((it) => it.sum)) / count : undefined;
  }
  const orderOf = (value: unknown): number => Number(asDate(value) ?? value);
  const ascending = values.sort((first, second) => orderOf(first) - orderOf(second));
  return ascending.at(statistic.kind === 'min' ? 0 : -1);
}
