import { flowFromSource } from '../cost.js';
import type { CostRow, FeatureCost } from '../cost.js';
import type { Unique } from './unique.js';

function uniqueRows({ from }: Unique): CostRow[] {
  return [
    [from, 'claim', { fixed: 2 }, {}],
    [from, 'release', { fixed: 4 }, { fixed: 1 }],
  ];
}

/** What a unique value costs. */
export const uniqueCost: FeatureCost<Unique> = {
  costs: (_, it) => uniqueRows(it),
  flows: flowFromSource,
};
