import type { Model } from '../../model/model.js';
import { flowFromSource, recordReads, transacts } from '../cost.js';
import type { CostRow, FeatureCost } from '../cost.js';
import { throughCost } from '../through/through-cost.js';
import { goesThrough } from '../through/through.js';
import type { View } from './view.js';

function viewRows(model: Model, { from, pattern, joins }: View): CostRow[] {
  const reads = recordReads(model, from, pattern.database);
  const joined = Object.keys(joins).length > 0;
  const writes = joined ? { entries: 1, links: 1 } : { entries: 1 };
  const atOnce = transacts(model, from, pattern.database);
  const joining = atOnce ? { fixed: 1, joined: 1 } : { fixed: 3, joined: 2 };
  return [
    [from, 'write', joined ? joining : reads, writes],
    [from, 'remove', reads, writes],
  ];
}

/** What a view costs. */
export const viewCost: FeatureCost<View> = {
  costs: (model, view) =>
    goesThrough(view) ? throughCost.costs(model, view) : viewRows(model, view),
  flows: (view) => (goesThrough(view) ? throughCost.flows(view) : flowFromSource(view)),
};
