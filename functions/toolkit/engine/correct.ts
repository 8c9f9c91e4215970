import { changedFields, clean, stripped, UNSETTLED } from '../derive/clean.js';
import { flawOf } from '../derive/limits.js';
import { equal } from '../derive/values.js';
import type { CorrectJob } from './job.js';
import type { Run } from './run.js';

/** Replaces a record with its cleaned form, by compare-and-set. */
export async function correct(run: Run, job: CorrectJob): Promise<[]> {
  const { record: path, actor } = job;
  const source = run.find(job.source, 'source');
  const { database } = source.pattern;
  let fields: string[] = [];
  const wrote = await run.update(database, path, (stored) => {
    const { cleaned } = run.derive(source, path, stored);
    if (!cleaned?.changed) return stored;
    let next = cleaned.stored;
    // Correcting the result must change nothing more, or each correction would trigger another.
    // It is cleaned afresh, because a schema that reads the clock gives another result by now.
    const again = next === undefined ? next : clean(source, next, run.hashKey).stored;
    const flaw = next === undefined ? undefined : flawOf(database, path, next);
    if (flaw || !equal(again, next)) {
      const reason = flaw ? `The corrected record cannot be stored: ${flaw}` : UNSETTLED;
      run.log({ event: 'unsettled', path, fields: changedFields(source, next, again), reason });
      next = stripped(source, stored, run.hashKey);
    }
    fields = changedFields(source, stored, next);
    return next;
  });
  if (wrote) run.log({ event: 'correction', path, fields, actor });
  return [];
}
