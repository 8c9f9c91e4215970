import type { Model } from '../../model/model.js';
import { recordReads } from '../cost.js';
import type { CostRow, FeatureCost } from '../cost.js';
import { tallyRows } from '../total/total-cost.js';
import type { DerivedField } from './derived-field.js';

function fieldRows(model: Model, field: DerivedField): CostRow[] {
  const { host, value } = field;
  if (value.kind === 'tally')
    return [[host, 'fill', { fixed: 4 }, { fixed: 1 }], ...tallyRows(model, field)];
  const reads = recordReads(model, host, host.pattern.database);
  return [
    [host, 'fill', { fixed: 2, joined: 2 }, { fixed: 1 }],
    [host, 'relink', reads, { links: 1 }],
  ];
}

/** What a derived field costs. */
export const derivedFieldCost: FeatureCost<DerivedField> = {
  costs: fieldRows,
  flows: ({ host, field, value }) =>
    value.kind === 'tally' ? [{ from: value.from, to: host, kind: 'field', field }] : [],
};
