/** Pages through one part of the stored data. Backfill, verify and the scheduled repair share this. */
import { addressOf, keysIn } from '../derive/origin.js';
import type { DiscardJob, Job, RepairJob, Scan } from '../engine/job.js';
import type { Run } from '../engine/run.js';
import { findDangling } from '../features/cascade/find-dangling.js';
import { ledgerPattern, violationsPattern } from '../model/layout.js';
import { bind, keysOf } from '../model/path.js';
import type { Database, Pattern } from '../model/path.js';
import type { Reader, ScanQuery } from '../stores/store.js';
import { backfillPage } from './backfill-page.js';
import { compareGroups } from './compare-groups.js';
import { compareRecords } from './compare-records.js';
import { digestOfValue, findOrphans } from './find-orphans.js';
import type { Comparison, Page } from './findings.js';

const PAGE = { rows: 500, groups: 50 };

function patternOf(run: Run, { of: name, part, record }: Scan): Pattern {
  if (part === 'violations') return violationsPattern(name as Database);
  if (part === 'dependants') return run.find(name, 'cascade').dependants.pattern;
  const of = run.find(name, 'source', 'view', 'total', 'latest', 'derivedField', 'unique');
  if (of.kind === 'unique') return of.pattern;
  if (of.kind !== 'source' && (part === 'links' || part === 'marks' || part === 'ranks')) {
    return ledgerPattern(of, part);
  }
  if (of.kind === 'derivedField') return ledgerPattern(of, 'totals');
  const source = of.kind === 'source' ? of : of.from;
  if (record === undefined || !keysOf(source.pattern, record)) return of.pattern;
  return bind(of.pattern, keysIn(of.pattern, addressOf(source, record)));
}

/** Looks at one page. Only a blind sweep may write as it does so. */
export async function scanPage(
  run: Run,
  sweep: Scan,
  { through, limit: most = Infinity }: Partial<Pick<ScanQuery, 'through' | 'limit'>> = {},
): Promise<Page> {
  const { part, after, range } = sweep;
  const pattern = patternOf(run, sweep);
  // Of workers that split the keys between them, the first takes the paths that have none.
  if (pattern.params.length === 0 && range?.from !== undefined)
    return { findings: [], jobs: [], rows: 0 };
  const limit = Math.min(most, part === 'groups' ? PAGE.groups : PAGE.rows);
  const store = await run.store(pattern.database);
  const scan = { pattern, after, through, range, limit, listings: run.listings };
  const look = async (reader: Reader): Promise<Page> => {
    const page = await reader.scan(scan);
    let found: Comparison;
    if (part === 'records') found = await compareRecords(run, sweep, page);
    else if (part === 'dependants') found = await findDangling(run, sweep, page);
    else if (part === 'groups') found = await compareGroups(run, sweep, page);
    else found = await findOrphans(run, sweep, pattern.database, page);
    const more = page.length === limit || found.rows < page.length;
    return { ...found, next: more ? { ...sweep, after: page[found.rows - 1]?.path } : undefined };
  };
  return sweep.blind ? backfillPage(run, run.find(sweep.of, 'source'), look) : look(store);
}

export async function repair(run: Run, { sweeps: [sweep, ...later] }: RepairJob): Promise<Job[]> {
  if (!sweep) return [];
  const { findings, jobs, next } = await scanPage(run, sweep);
  for (const { kind, path, fields } of findings)
    run.log({ event: kind === 'ambiguous' ? 'conflict' : 'repair', path, fields, reason: kind });
  const sweeps = next ? [next, ...later] : later;
  return sweeps.length > 0 ? [...jobs, { kind: 'repair', sweeps }] : [...jobs];
}

export async function discard(run: Run, { database, path, seen }: DiscardJob): Promise<[]> {
  await run.update(database, path, (value) => (digestOfValue(value) === seen ? undefined : value));
  return [];
}
