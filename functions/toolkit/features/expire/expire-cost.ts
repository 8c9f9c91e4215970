import type { CostRow, FeatureCost } from '../cost.js';
import { orderOf } from './expire.js';
import type { Expiry } from './expire.js';

/** What one run costs. */
function expiryRow(of: Expiry): CostRow {
  const { from } = of;
  const writes = { expired: 1 };
  if (of.ttl) return [from, 'expire', {}, writes];
  const readsAll = of.keepNewest !== undefined || !orderOf(of);
  if (from.pattern.database === 'firestore') {
    // Each record is read again, and its subcollections are listed.
    const reads = readsAll ? { scanned: 1, expired: 2 } : { expired: 3 };
    return [from, 'expire', { fixed: 1, ...reads }, writes];
  }
  const branches = from.pattern.params.length > 1 ? { branches: 1 } : {};
  return [
    from,
    'expire',
    { ...(readsAll ? { pages: 1 } : { fixed: 1 }), expired: 1, ...branches },
    writes,
  ];
}

/** What an expiry costs. */
export const expireCost: FeatureCost<Expiry> = {
  costs: (_, it) => [expiryRow(it)],
  flows: ({ from, time }) => [{ from, to: from, kind: 'expire', field: time }],
};
