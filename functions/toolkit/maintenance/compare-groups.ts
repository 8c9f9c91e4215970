/** Compares the entries of totals and of `latest` views with their marks and ranks. */
import { digest } from '../derive/digest.js';
import { equal, get } from '../derive/values.js';
import type { Job, Scan } from '../engine/job.js';
import type { Run } from '../engine/run.js';
import type { DerivedField } from '../features/derived-field/derived-field.js';
import { expectedEntry } from '../features/latest/write-entry.js';
import { sumOfMarks } from '../features/total/count.js';
import { databaseOf, ledgerPattern } from '../model/layout.js';
import { bind, keysOf } from '../model/path.js';
import type { Row } from '../stores/store.js';
import { digestOfValue } from './find-orphans.js';
import { differenceOf } from './findings.js';
import type { Comparison, Finding } from './findings.js';

/** A derived field's total is stored under a digest of its group, which only its marks spell out. */
async function groupOf(run: Run, of: DerivedField, path: string): Promise<string | undefined> {
  const keys = keysOf(ledgerPattern(of, 'totals'), path) ?? {};
  const store = await run.store(databaseOf(of));
  const [mark] = await store.scan({ pattern: bind(ledgerPattern(of, 'marks'), keys), limit: 1 });
  const group = get(mark?.value, 'group');
  return typeof group === 'string' && digest(group) === keys.group ? group : undefined;
}

export async function compareGroups(
  run: Run,
  sweep: Scan,
  page: readonly Row[],
): Promise<Comparison> {
  const of = run.find(sweep.of, 'total', 'latest', 'derivedField');
  const database = databaseOf(of);
  const store = await run.store(database);
  const findings: Finding[] = [];
  const jobs: Job[] = [];
  await Promise.all(
    page.map(async ({ path, value }) => {
      const group = of.kind === 'derivedField' ? await groupOf(run, of, path) : path;
      let due: unknown;
      if (group !== undefined) {
        due = await (of.kind === 'latest'
          ? expectedEntry(run, store, of, group)
          : sumOfMarks(run, of, group));
      }
      // An entry that has changed since the page was read is being kept up by its triggers.
      if (equal(value, due) || !equal(value, (await store.read([path]))[0])) return;
      findings.push({ kind: differenceOf(value, due), database, path });
      jobs.push(
        group === undefined
          ? { kind: 'discard', database, path, seen: digestOfValue(value) }
          : { kind: of.kind === 'latest' ? 'top' : 'recount', of: sweep.of, group },
      );
    }),
  );
  return { findings, jobs, rows: page.length };
}
