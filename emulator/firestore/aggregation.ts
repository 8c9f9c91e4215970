import type { Document } from './documents.js';
import { invalid, quote } from './errors.js';
import { getField, type FieldPath } from './fields.js';
import type { AggregationMessage } from './messages.js';
import { checkFieldName, double, fitsInt64, NULL, numberOf } from './values.js';
import type { Fields, Value } from './values.js';

export function aggregatedFields(aggregations: readonly AggregationMessage[]): FieldPath[] {
  return aggregations.flatMap(({ sum, avg }) => sum ?? avg ?? []).map(({ field }) => field);
}

/** The results by alias. */
export function aggregate(
  documents: readonly Document[],
  aggregations: readonly AggregationMessage[],
): Fields {
  const results: Record<string, Value> = {};
  let unnamed = 0;
  for (const aggregation of aggregations) {
    const alias = aggregation.alias || `field_${++unnamed}`;
    checkFieldName(alias);
    if (Object.hasOwn(results, alias)) throw invalid(`The alias ${quote(alias)} is used twice.`);
    results[alias] = compute(documents, aggregation);
  }
  return results;
}

function compute(rows: readonly Document[], { count, sum, avg }: AggregationMessage): Value {
  if (count) return { integerValue: String(Math.min(rows.length, count.upTo ?? Infinity)) };
  const field = (sum ?? avg)?.field;
  if (!field) throw invalid('An aggregation must be a count, a sum or an average.');
  const numbers = rows.flatMap(({ fields }) => numberOf(getField(fields, field)) ?? []);
  const integers = numbers.filter((number) => typeof number === 'bigint');
  const exact = integers.reduce((a, b) => a + b, 0n);
  if (sum && integers.length === numbers.length && fitsInt64(exact)) {
    return { integerValue: String(exact) };
  }
  const doubles = numbers.filter((number) => typeof number === 'number');
  const total = doubles.reduce((a, b) => a + b, Number(exact));
  if (sum) return double(total);
  return numbers.length === 0 ? NULL : double(total / numbers.length);
}
