import type { ReconcileJob } from '../engine/job.js';
import { isSelfContained } from '../engine/reconcile.js';
import { firstCommit } from '../engine/target-rows.js';
import type { Run } from '../engine/run.js';
import { transactOrReread } from '../engine/transact.js';
import type { Source } from '../model/source.js';
import type { Commit, Reader } from '../stores/store.js';
import type { ScannedPage } from './findings.js';

/**
 * Takes one page of a backfill. Where the database has transactions, the one that reads the page
 * also writes its first entries, so that their records are not read again. Those writes need no
 * checkpoint: they are right when they land, and the same page gives the same jobs again.
 */
export async function backfillPage(
  run: Run,
  source: Source,
  readPage: (reader: Reader) => Promise<ScannedPage>,
): Promise<ScannedPage> {
  const { database } = source.pattern;
  const store = await run.store(database);
  const readAndWrite = async (reader: Reader): Promise<Commit<ScannedPage>> => {
    const page = await readPage(reader);
    const job = page.jobs.find(
      (it): it is ReconcileJob => it.kind === 'reconcile' && it.database === database,
    );
    if (!job?.firstRead) return { writes: [], result: page };
    const { writes, result: rest = [job] } = await firstCommit(
      run,
      job,
      store,
      reader,
      job.firstRead.records,
    );
    return {
      writes,
      result: { ...page, jobs: page.jobs.flatMap((it) => (it === job ? rest : it)) },
    };
  };
  const isLocal = isSelfContained(run.model, source, database);
  return transactOrReread(store, isLocal, readAndWrite, () => readPage(store)).catch(
    (error: unknown) => {
      if (!store.isTooLarge?.(error)) throw error;
      return readPage(store);
    },
  );
}
