/** From stored rows back to their records: finds the rows that no record derives. */
import { digest } from '../derive/digest.js';
import { isPathOf } from '../derive/limits.js';
import { mapParams } from '../derive/origin.js';
import { get } from '../derive/values.js';
import { fieldId, NOTHING, outputId } from '../engine/derivation.js';
import type { Derivation } from '../engine/derivation.js';
import type { Job, ReconcileTarget, Scan } from '../engine/job.js';
import { Plan } from '../engine/plan.js';
import type { Run } from '../engine/run.js';
import { isLink } from '../features/join/follow.js';
import { linksOf, siteId } from '../features/join/links.js';
import { markPath, tallyOf } from '../features/total/marks.js';
import { reservationPaths } from '../features/unique/reservations.js';
import { fromPortableKey } from '../model/key.js';
import { keysOf, pathOf } from '../model/path.js';
import type { Database } from '../model/path.js';
import type { Source } from '../model/source.js';
import type { Row } from '../stores/store.js';
import type { Comparison, Finding } from './findings.js';

/** The record that a row claims to come from, how to tell whether it does, and the mend if not. */
interface Provenance {
  readonly source: Source;
  readonly record: string;
  readonly holds: (derivation: Derivation) => boolean;
  readonly target?: ReconcileTarget;
  readonly jobs?: Job[];
}

export function digestOfValue(value: unknown): string {
  return digest(JSON.stringify(value) ?? '');
}

function text(value: unknown, key: string): string {
  const found = get(value, key);
  return typeof found === 'string' ? found : '';
}

function provenanceOf(run: Run, sweep: Scan, database: Database, row: Row): Provenance | undefined {
  const { model } = run;
  const { path, value } = row;
  const id = outputId(database, path);
  const stored = (source: Source | undefined, record: string): Provenance | undefined =>
    source && { source, record, holds: (it) => it.outputs.has(id), target: { record, path } };
  const [record, group] = [text(value, 'record'), text(value, 'group')];

  if (sweep.part === 'violations') {
    const fits = ({ pattern }: Source): unknown =>
      pattern.database === database && keysOf(pattern, record);
    return stored(model.all('source').find(fits), record);
  }
  const of = run.find(sweep.of, 'view', 'total', 'latest', 'derivedField', 'unique');
  if (of.kind === 'unique') {
    const name = of.from.pattern.params[0] as string;
    const holder = pathOf(of.from.pattern, { [name]: text(value, name) });
    if (text(value, name) === '' || Object.keys(value as object).length > 1) return undefined;
    const jobs: Job[] = [{ kind: 'claim', of: sweep.of, record: holder, claim: path }];
    const [escaped] = reservationPaths(of, path);
    return { source: of.from, record: holder, holds: (it) => it.claims.get(of) === escaped, jobs };
  }
  if (sweep.part === 'links') {
    const site = model.joinSites.find((it) => it.root === of && it.name === get(value, 'join'));
    if (!site || !isLink(site, value)) return undefined;
    const owner = site.parent
      ? siteId(site.parent)
      : of.kind === 'derivedField'
        ? fieldId(of)
        : undefined;
    const holds = ({ outputs }: Derivation): boolean =>
      linksOf(outputs.get(owner ?? outputId(database, value.entry ?? '')), record, value.entry).has(
        path,
      );
    const target = { record, id: owner, path: value.entry, links: [path] };
    return { source: site.referrer, record, holds, target };
  }
  if (of.kind === 'view') {
    const keys = keysOf(of.pattern, path) ?? {};
    const same = of.from.pattern.database === database;
    return stored(of.from, pathOf(of.from.pattern, same ? keys : mapParams(keys, fromPortableKey)));
  }
  if (of.kind === 'latest') {
    const jobs: Job[] = isPathOf(of.pattern, group) ? [{ kind: 'top', of: sweep.of, group }] : [];
    return { ...(stored(of.from, record) as Provenance), jobs };
  }
  const tally = tallyOf(of);
  if (!tally || !isPathOf(tally.pattern, group) || markPath(of, group, record) !== path)
    return undefined;
  const jobs: Job[] = [{ kind: 'count', of: sweep.of, record, group }];
  return { source: tally.from, record, holds: (it) => it.marks.has(id), jobs };
}

export async function findOrphans(
  run: Run,
  sweep: Scan,
  database: Database,
  page: readonly Row[],
): Promise<Comparison> {
  const findings: Finding[] = [];
  const jobs: Job[] = [];
  const bySource = new Map<Source, (Provenance & Row)[]>();
  for (const row of page) {
    const from = provenanceOf(run, sweep, database, row);
    if (sweep.record !== undefined && from?.record !== sweep.record) continue;
    if (from && isPathOf(from.source.pattern, from.record)) {
      bySource.set(from.source, [...(bySource.get(from.source) ?? []), { ...from, ...row }]);
    } else {
      findings.push({ kind: 'orphaned', database, path: row.path });
      jobs.push({ kind: 'discard', database, path: row.path, seen: digestOfValue(row.value) });
    }
  }
  for (const [source, rows] of bySource) {
    const plan = new Plan(run.model, source);
    const records = await run.current(
      source,
      rows.map(({ record }) => record),
    );
    for (const { record, holds, path, target, jobs: mends = [] } of rows) {
      if (holds(records.get(record) ?? NOTHING)) continue;
      // A spare link is no drift: a handler's `trail` may leave one, and it changes no entry.
      if (sweep.part !== 'links') findings.push({ kind: 'orphaned', database, path });
      if (target) plan.addTarget(database, target, mends);
      else for (const job of mends) plan.add(job);
    }
    jobs.push(...plan.jobs());
  }
  return { findings, jobs, rows: page.length };
}
