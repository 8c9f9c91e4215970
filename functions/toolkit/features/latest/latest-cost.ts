import type { Model } from '../../model/model.js';
import { flowFromSource, recordReads, sum } from '../cost.js';
import type { CostRow, FeatureCost } from '../cost.js';
import { ranksToRead } from './first-ranks.js';
import type { Latest } from './latest.js';

function latestRows(model: Model, latest: Latest): CostRow[] {
  const {
    from,
    pattern: { database },
  } = latest;
  const top = { groups: database === 'firestore' ? 1 + ranksToRead(latest) : 3 };
  const reads = sum(recordReads(model, from, database), top);
  return [
    [from, 'rank', reads, { groups: 2 }],
    [from, 'move', reads, { groups: 3 }],
  ];
}

/** What a `latest` view costs. */
export const latestCost: FeatureCost<Latest> = { costs: latestRows, flows: flowFromSource };
