/** Which passes over the stored data each kind of maintenance takes, and in which order. */
import type { Scan } from '../engine/job.js';
import { tallyOf } from '../features/total/marks.js';
import type { Unique } from '../features/unique/unique.js';
import type { Derived } from '../model/layout.js';
import type { Model } from '../model/model.js';
import type { Source } from '../model/source.js';
import type { KeyRange } from '../stores/store.js';

type Kept = Derived | Unique;

export interface Scope {
  /**
   * Names of views, derived fields, claims and cascades. By default all but the cascades, and
   * records are corrected too.
   */
  readonly only?: readonly string[];
  readonly range?: KeyRange;
}

/** The declarations that triggers keep up to date. */
export function maintainedIn(model: Model): Kept[] {
  return (['view', 'total', 'latest', 'derivedField', 'unique'] as const).flatMap(model.all);
}

/** The sources whose records give a declaration its entries, marks or links. */
function feedersOf(model: Model, kept: Kept): Source[] {
  const referrers = model.joinSites.filter(({ root }) => root === kept).map((it) => it.referrer);
  if (kept.kind !== 'derivedField') return [kept.from, ...referrers];
  return [kept.host, tallyOf(kept)?.from ?? kept.host, ...referrers];
}

function partsOf(model: Model, kept: Kept): Scan['part'][] {
  const links = model.joinSites.some(({ root }) => root === kept) ? (['links'] as const) : [];
  if (kept.kind === 'view' || kept.kind === 'unique') return ['entries', ...links];
  if (kept.kind === 'latest') return ['ranks', 'groups'];
  return tallyOf(kept) ? ['marks', 'groups'] : [...links];
}

function sweepsOf(
  model: Model,
  sources: readonly Source[],
  kept: readonly Kept[],
  whole: boolean,
): {
  records: Scan[];
  orphans: Scan[];
  groups: Scan[];
} {
  const parts = kept.flatMap((it) =>
    partsOf(model, it).map((part) => ({ of: model.nameOf(it), part })),
  );
  const databases = whole ? new Set(sources.map(({ pattern }) => pattern.database)) : [];
  const only = whole ? undefined : kept.map(model.nameOf);
  return {
    records: sources.map((source) => ({ of: model.nameOf(source), part: 'records', only })),
    orphans: [
      ...[...databases].map((of): Scan => ({ of, part: 'violations' })),
      ...parts.filter(({ part }) => part !== 'groups'),
    ],
    groups: parts.filter(({ part }) => part === 'groups'),
  };
}

/**
 * `verify` looks for orphans after the records, so it also finds any that its own repairs left.
 * `backfill` looks first, when a new view is still empty.
 */
export function scansFor(
  model: Model,
  task: 'verify' | 'backfill',
  { only, range }: Scope = {},
): Scan[] {
  const kept = maintainedIn(model).filter((it) => !only || only.includes(model.nameOf(it)));
  const feeders = new Set(kept.flatMap((it) => feedersOf(model, it)));
  const sources = model.all('source').filter((source) => !only || feeders.has(source));
  const { records, orphans, groups } = sweepsOf(model, sources, kept, !only);
  const dependants = model
    .all('cascade')
    .map((it): Scan => ({ of: model.nameOf(it), part: 'dependants' }))
    .filter(({ of }) => only?.includes(of));
  const sweeps =
    task === 'verify'
      ? [...records, ...orphans, ...groups, ...dependants]
      : [...orphans, ...records.map((sweep) => ({ ...sweep, blind: true })), ...groups];
  return sweeps.map((sweep) => ({ ...sweep, range }));
}

/** The sweeps that find all that one record feeds, or once fed. */
export function scansAround(model: Model, source: Source, record: string): Scan[] {
  const kept = maintainedIn(model).filter((it) => feedersOf(model, it).includes(source));
  const { records, orphans } = sweepsOf(model, [source], kept, true);
  return [...records, ...orphans].map((sweep) => ({ ...sweep, record }));
}
