import { equal } from '../derive/values.js';
import type { Job } from '../engine/job.js';
import type { Run } from '../engine/run.js';
import type { GroupRows } from '../features/feature.js';
import type { Row } from '../stores/store.js';
import { differenceOf, digestOfValue } from './findings.js';
import type { Comparison, Finding } from './findings.js';

/** Compares rows that sum up a group of records, such as totals, with what they should hold. */
export async function compareGroups(
  run: Run,
  { pattern: { database }, expectedAt }: GroupRows,
  page: readonly Row[],
): Promise<Comparison> {
  const store = await run.store(database);
  const findings: Finding[] = [];
  const jobs: Job[] = [];
  await Promise.all(
    page.map(async ({ path, value }) => {
      const expected = await expectedAt(run, path);
      // An entry that has changed since the page was read is being kept up by its triggers.
      if (equal(value, expected?.value) || !equal(value, (await store.read([path]))[0])) return;
      findings.push({ kind: differenceOf(value, expected?.value), database, path });
      jobs.push(
        expected?.repair ?? { kind: 'discard', database, path, seen: digestOfValue(value) },
      );
    }),
  );
  return { findings, jobs, rows: page.length };
}
