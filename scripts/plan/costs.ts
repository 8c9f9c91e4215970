/** What the engine's protocols read and write for each kind of change, when nothing races them. */
import { tallyOf, type Counted } from '../../functions/toolkit/features/total/marks.js';
import { ranksToRead } from '../../functions/toolkit/features/latest/first-ranks.js';
import { isSelfContained } from '../../functions/toolkit/engine/reconcile.js';
import type { Latest } from '../../functions/toolkit/features/latest/latest.js';
import {
  fixedParams,
  goesByPath,
  queryOf,
} from '../../functions/toolkit/features/cascade/cascade.js';
import type { Cascade } from '../../functions/toolkit/features/cascade/cascade.js';
import type { DerivedField } from '../../functions/toolkit/features/derived-field/derived-field.js';
import { databaseOf } from '../../functions/toolkit/model/layout.js';
import type { JoinSite, Model } from '../../functions/toolkit/model/model.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import type { Unique } from '../../functions/toolkit/features/unique/unique.js';
import type { View } from '../../functions/toolkit/features/view/view.js';
import { sum, type Formula } from './formula.js';

/** Each kind of change, as what a write to the source does. */
export const CHANGES = {
  none: 'changes nothing derived',
  correction: 'needs a correction',
  violation: 'becomes a violation, or is mended',
  write: 'adds or changes entries',
  remove: 'removes entries',
  follow: 'changes what is joined',
  relink: 'changes the ids of a join',
  count: 'enters groups, or changes an amount',
  uncount: 'leaves groups',
  fill: 'needs its derived field',
  rank: 'enters, leaves or changes in groups',
  move: 'changes its place in groups',
  claim: 'takes a value',
  release: 'gives up a value',
  cascade: 'is deleted',
} as const;

export interface Cost {
  /** The source that is written, or `accounts`. */
  readonly source: string;
  readonly change: keyof typeof CHANGES;
  /** What the change concerns. For a join, the names that lead to it follow after dots. */
  readonly declaration?: string;
  readonly reads: Formula;
  readonly writes: Formula;
}

type Row = readonly [from: Cascade['parent'], Cost['change'], reads: Formula, writes: Formula];

/** Whether a source's outputs in a database are reconciled in a transaction, not by re-reading. */
function transacts(model: Model, source: Source, database: Database): boolean {
  return database === 'firestore' && isSelfContained(model, source, database);
}

function recordReads(model: Model, source: Source, database: Database): Formula {
  return { fixed: transacts(model, source, database) ? 1 : 2 };
}

function sourceRows(model: Model, source: Source): Row[] {
  const reads = recordReads(model, source, source.pattern.database);
  return [
    [source, 'none', {}, {}],
    [source, 'correction', { fixed: 1 }, { fixed: 1 }],
    ...(source.owner ? [[source, 'violation', reads, { fixed: 1 }] as const] : []),
  ];
}

function viewRows(model: Model, { from, pattern, joins }: View): Row[] {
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

function siteRows(model: Model, { root, parent, join, children }: JoinSite): Row[] {
  const database = databaseOf(root);
  const between = parent ? { between: 1 } : {};
  const found = root.kind === 'view' ? { entries: 1 } : { records: 1 };
  const scans = sum(database === 'firestore' ? found : { fixed: 1 }, between);
  let [reads, writes]: [Formula, Formula] = [{ records: 2, joined: 2 }, found];
  if (root.kind === 'view' && transacts(model, root.from, database)) {
    reads = { records: 1, joined: 1 };
  } else if (root.kind === 'view') {
    [reads, writes] = [{ records: 3, joined: 2 }, sum({ entries: 2 }, between)];
  }
  const relink: Row = [
    join.source,
    'relink',
    recordReads(model, join.source, database),
    { links: 1 },
  ];
  return [[join.source, 'follow', sum(scans, reads), writes], ...(children.length ? [relink] : [])];
}

function tallyRows(counted: Counted): Row[] {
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

function fieldRows(model: Model, field: DerivedField): Row[] {
  const { host, value } = field;
  if (value.kind === 'tally')
    return [[host, 'fill', { fixed: 4 }, { fixed: 1 }], ...tallyRows(field)];
  const reads = recordReads(model, host, host.pattern.database);
  return [
    [host, 'fill', { fixed: 2, joined: 2 }, { fixed: 1 }],
    [host, 'relink', reads, { links: 1 }],
  ];
}

function latestRows(model: Model, latest: Latest): Row[] {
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

function uniqueRows({ from }: Unique): Row[] {
  return [
    [from, 'claim', { fixed: 2 }, {}],
    [from, 'release', { fixed: 4 }, { fixed: 1 }],
  ];
}

/** The reads that find a cascade's dependants. */
function searchOf(cascade: Cascade): Formula {
  const { database, segments } = cascade.dependants.pattern;
  const narrow = goesByPath(cascade) || queryOf(cascade) !== undefined;
  if (database === 'firestore') return narrow ? { dependants: 1 } : { scanned: 1 };
  const fixed = fixedParams(cascade);
  const nested = segments.slice(0, -1).some((it) => 'param' in it && !fixed.includes(it.param));
  return sum(narrow || nested ? { fixed: 1 } : {}, { pages: +!narrow, branches: +nested });
}

function cascadeRows(cascade: Cascade): Row[] {
  const { parent, dependants, action } = cascade;
  // Listing a document's subcollections is billed as a read.
  const lists = dependants.pattern.database === 'firestore' && action === 'delete';
  const own = { fixed: parent.kind === 'source' ? 1 : 0, dependants: lists ? 2 : 1 };
  return [[parent, 'cascade', sum(own, searchOf(cascade)), { dependants: 1 }]];
}

export function costsOf(model: Model): Cost[] {
  const costs = (declaration: string | undefined, rows: readonly Row[]): Cost[] =>
    rows.map(([from, change, reads, writes]) => {
      const source = from.kind === 'source' ? model.nameOf(from) : from.kind;
      return { source, change, declaration, reads, writes };
    });
  const { nameOf } = model;
  return [
    ...model.all('source').flatMap((it) => costs(undefined, sourceRows(model, it))),
    ...model.all('view').flatMap((it) => costs(nameOf(it), viewRows(model, it))),
    ...model.all('total').flatMap((it) => costs(nameOf(it), tallyRows(it))),
    ...model.all('latest').flatMap((it) => costs(nameOf(it), latestRows(model, it))),
    ...model.all('derivedField').flatMap((it) => costs(nameOf(it), fieldRows(model, it))),
    ...model.all('unique').flatMap((it) => costs(nameOf(it), uniqueRows(it))),
    ...model.joinSites.flatMap((it) => costs(`${nameOf(it.root)}.${it.name}`, siteRows(model, it))),
    ...model.all('cascade').flatMap((it) => costs(nameOf(it), cascadeRows(it))),
  ];
}
