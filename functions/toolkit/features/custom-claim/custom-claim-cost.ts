import type { Model } from '../../model/model.js';
import { recordReads, sum } from '../cost.js';
import type { CostRow, FeatureCost } from '../cost.js';
import { statusPatterns } from './custom-claim.js';
import type { CustomClaim } from './custom-claim.js';

/** A user's parts are read before the claims are set, after that, and after the status row is written. */
const ROUNDS = 3;

function claimRow(model: Model, { from }: CustomClaim): CostRow {
  const { database } = from.pattern;
  const statusRows = statusPatterns(model).length;
  const hasFirestore = statusPatterns(model).some((it) => it.database === 'firestore');
  // On Firestore, a scan costs a read for each row that it finds, or one if it finds none.
  const scans = ROUNDS * (model.all('customClaim').length - Number(hasFirestore));
  const reads = { users: scans + statusRows, roles: hasFirestore ? ROUNDS : 0 };
  return [from, 'role', sum(recordReads(model, from, database), reads), { users: 1 + statusRows }];
}

/** What a custom claim costs in the databases. */
export const customClaimCost: FeatureCost<CustomClaim> = {
  costs: (model, it) => [claimRow(model, it)],
  flows: (it) => [{ from: it.from, to: it, kind: 'claim', field: it.claim }],
};
