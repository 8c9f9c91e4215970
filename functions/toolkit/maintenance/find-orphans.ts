/** Finds orphans: stored rows that no record derives any more. */
import { isPathOf } from '../derive/limits.js';
import type { Job } from '../engine/job.js';
import { NOTHING } from '../engine/outputs.js';
import { Plan } from '../engine/plan.js';
import type { Run } from '../engine/run.js';
import type { RecordRows, RowOwner } from '../features/feature.js';
import { violationsPattern } from '../model/layout.js';
import type { Model } from '../model/model.js';
import { keysOf } from '../model/path.js';
import type { Database } from '../model/path.js';
import type { Source } from '../model/source.js';
import type { Row } from '../stores/store.js';
import type { Scan } from './choose-scans.js';
import { digestOfValue, outputOwner, textIn } from './findings.js';
import type { Comparison, Finding } from './findings.js';

/** The violations in one database. Each names the record that it is about. */
export function violationRows(model: Model, database: Database): RecordRows {
  const ownerOf = ({ path, value }: Row): RowOwner | undefined => {
    const record = textIn(value, 'record');
    const source = model
      .all('source')
      .find(({ pattern }) => pattern.database === database && keysOf(pattern, record));
    return source && outputOwner(source, record, database, path);
  };
  return { check: 'orphans', part: 'violations', pattern: violationsPattern(database), ownerOf };
}

/** Reads the record that each row comes from, and finds the rows that it no longer derives. */
export async function findOrphans(
  run: Run,
  scan: Scan,
  { pattern: { database }, ownerOf, harmless }: RecordRows,
  page: readonly Row[],
): Promise<Comparison> {
  const findings: Finding[] = [];
  const jobs: Job[] = [];
  const bySource = new Map<Source, (RowOwner & Row)[]>();
  for (const row of page) {
    const from = ownerOf(row);
    if (scan.record !== undefined && from?.record !== scan.record) continue;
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
    for (const { record, derives, path, target, jobs: repairs = [] } of rows) {
      if (derives(records.get(record) ?? NOTHING)) continue;
      if (!harmless) findings.push({ kind: 'orphaned', database, path });
      if (target) plan.addTarget(database, target, repairs);
      else for (const job of repairs) plan.add(job);
    }
    jobs.push(...plan.jobs());
  }
  return { findings, jobs, rows: page.length };
}
