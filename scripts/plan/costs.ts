/** The reads and writes that each kind of change costs, when no other write interferes. */
import { featureCostOf } from '../../functions/toolkit/features/cost-table.js';
import { recordReads } from '../../functions/toolkit/features/cost.js';
import type { CHANGES, CostRow, Formula } from '../../functions/toolkit/features/cost.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import { nestedKeys } from '../../functions/toolkit/model/nesting.js';
import type { Source } from '../../functions/toolkit/model/source.js';

export interface Cost {
  /** The source that is written, or `accounts`. */
  readonly source: string;
  readonly change: keyof typeof CHANGES;
  /** What the change concerns. For a join, the names that lead to it follow after dots. */
  readonly declaration?: string;
  readonly reads: Formula;
  readonly writes: Formula;
}

function sourceRows(model: Model, source: Source): CostRow[] {
  if (!source.trigger) return [];
  const reads = recordReads(model, source, source.pattern.database);
  return [
    [source, 'none', {}, {}],
    ...(nestedKeys(model).has(source) ? [[source, 'nested', {}, {}] as const] : []),
    [source, 'correction', { fixed: 1 }, { fixed: 1 }],
    ...(source.owner ? [[source, 'violation', reads, { fixed: 1 }] as const] : []),
  ];
}

export function costsOf(model: Model): Cost[] {
  const costs = (declaration: string | undefined, rows: readonly CostRow[]): Cost[] =>
    rows.map(([from, change, reads, writes]) => {
      const source = from.kind === 'source' ? model.nameOf(from) : from.kind;
      return { source, change, declaration, reads, writes };
    });
  const { nameOf } = model;
  return [
    ...model.all('source').flatMap((it) => costs(undefined, sourceRows(model, it))),
    ...model.instances.flatMap((it) => {
      const name = 'root' in it ? `${nameOf(it.root)}.${it.name}` : nameOf(it);
      return costs(name, featureCostOf(it).costs(model, it));
    }),
  ];
}
