import { databaseOf } from '../../model/layout.js';
import { flowFromSource } from '../cost.js';
import type { CostRow, FeatureCost } from '../cost.js';
import { tallyOf } from './marks.js';
import type { Counted } from './marks.js';
import type { Total } from './total.js';

/** What it costs to keep the marks and totals of a total, or of a counted field. */
export function tallyRows(counted: Counted): CostRow[] {
  const tally = tallyOf(counted);
  if (!tally) return [];
  const { from, sums } = tally;
  // A total with sums is read after each change, to round it.
  const rounding = Object.keys(sums).length > 0 ? 1 : 0;
  const onFirestore = databaseOf(counted) === 'firestore';
  const counting = onFirestore ? (from.pattern.database === 'firestore' ? 2 : 4) : 3;
  // The field's own write raises an event, whose handler reads the record and the total again.
  const [read, written] = counted.kind === 'derivedField' ? [counting + 4, 3] : [counting, 2];
  return [
    [from, 'count', { groups: read + rounding }, { groups: written }],
    [from, 'uncount', { groups: read + 1 }, { groups: written + 1 }],
  ];
}

/** What a total costs. */
export const totalCost: FeatureCost<Total> = {
  costs: (_, it) => tallyRows(it),
  flows: flowFromSource,
};
