import type { ReconcileJob } from '../engine/job.js';
import { firstCommit, isSelfContained } from '../engine/reconcile.js';
import type { Run } from '../engine/run.js';
import type { Source } from '../model/source.js';
import type { Reader } from '../stores/store.js';
import type { Page } from './findings.js';

/**
 * Looks at a page of a blind sweep. Where the database has transactions, the one that reads the page
 * also writes its first entries, so that their records are not read again. Those writes need no
 * checkpoint: they are right when they land, and the same page gives the same jobs again.
 */
export async function backfillPage(
  run: Run,
  source: Source,
  look: (reader: Reader) => Promise<Page>,
): Promise<Page> {
  const { database } = source.pattern;
  const store = await run.store(database);
  if (!store.transact || !isSelfContained(run.model, source, database)) return look(store);

  let filled: Page | undefined;
  try {
    await store.transact(async (reader) => {
      const page = (filled = await look(reader));
      const job = page.jobs.find(
        (it): it is ReconcileJob => it.kind === 'reconcile' && it.database === database,
      );
      const records = job?.span && run.surveyed.get(job.span);
      const commit = records && (await firstCommit(run, job, store, reader, records));
      if (!commit) return [];
      filled = { ...page, jobs: page.jobs.flatMap((it) => (it === job ? commit.rest : it)) };
      return commit.writes;
    });
  } catch (error) {
    if (!store.isTooLarge?.(error)) throw error;
    return look(store);
  }
  return filled as Page;
}
