import { sum } from '../cost.js';
import type { CostRow, FeatureCost, Formula } from '../cost.js';
import { fixedParams, goesByPath, queryOf } from './cascade.js';
import type { Cascade } from './cascade.js';

/** The reads that find a cascade's dependants. */
function searchOf(cascade: Cascade): Formula {
  const { database, segments } = cascade.dependants.pattern;
  const narrow = goesByPath(cascade) || queryOf(cascade) !== undefined;
  if (database === 'firestore') return narrow ? { dependants: 1 } : { scanned: 1 };
  const fixed = fixedParams(cascade);
  const nested = segments.slice(0, -1).some((it) => 'param' in it && !fixed.includes(it.param));
  return sum(narrow || nested ? { fixed: 1 } : {}, { pages: +!narrow, branches: +nested });
}

function cascadeRows(cascade: Cascade): CostRow[] {
  const { parent, dependants, action } = cascade;
  // Listing a document's subcollections is billed as a read, and so is looking for interrupted deletes.
  const lists = dependants.pattern.database === 'firestore' && action === 'delete';
  const own = { fixed: parent.kind === 'source' ? 1 : 0, dependants: lists ? 2 : 1 };
  const more = { fixed: +lists, dependants: cascade.when ? 1 : 0 };
  return [[parent, 'cascade', sum(own, more, searchOf(cascade)), { dependants: 1 }]];
}

/** What a cascade costs. */
export const cascadeCost: FeatureCost<Cascade> = {
  costs: (_, it) => cascadeRows(it),
  flows: ({ parent, dependants, action, by }) => [
    { from: parent, to: dependants, kind: action, field: by },
  ],
};
