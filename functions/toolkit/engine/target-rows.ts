/** The rows that a reconcile job's targets should have, and how they are shared out over writes. */
import { encodeEntry } from '../derive/codec.js';
import { flawOf } from '../derive/limits.js';
import { sizeOf } from '../derive/values.js';
import type { Database } from '../model/path.js';
import type { Commit, Reader, Row, Store } from '../stores/store.js';
import type { Job, ReconcileJob, ReconcileTarget } from './job.js';
import { NOTHING, outputId } from './outputs.js';
import type { Derivation, Output } from './outputs.js';
import type { Readers, Run } from './run.js';
import { linkRows } from './shared-links.js';

/** What some records derive, by path. */
export type Records = ReadonlyMap<string, Derivation>;

/** The output that a target names, if its record still derives it. */
export function outputOf(
  records: Records,
  database: Database,
  target: ReconcileTarget,
): Output | undefined {
  const id = target.id ?? outputId(database, target.path as string);
  return (records.get(target.record) ?? NOTHING).outputs.get(id);
}

/** For each target, the rows that should be stored: its entry first, if it has one, then its links. */
export async function rowsFor(
  run: Run,
  readers: Readers,
  database: Database,
  targets: readonly ReconcileTarget[],
  records: Records,
): Promise<Row[][]> {
  const outputs = targets.map((target) => outputOf(records, database, target));
  const values = new Map<Output | undefined, unknown>();
  const stored = outputs.filter((it): it is Output => it?.path !== undefined);
  for (const complete of new Set(stored.map(({ lookups }) => lookups?.complete))) {
    const drafts = stored.filter(({ lookups }) => lookups?.complete === complete);
    const completed = complete
      ? await complete(run, readers, drafts)
      : drafts.map((it) => it.value);
    drafts.forEach((draft, index) => values.set(draft, completed[index]));
  }
  return targets.map((target, index) => {
    const { record, path, links } = target;
    const rows: Row[] = [];
    if (path !== undefined) {
      const value = encodeEntry(database, values.get(outputs[index]));
      const reason = value === undefined ? undefined : flawOf(database, path, value);
      if (reason) run.log({ event: 'underived', path, reason });
      rows.push({ path, value: reason ? undefined : value });
    }
    if (links?.length)
      rows.push(...linkRows(target, outputs[index], records.get(record) ?? NOTHING));
    return rows;
  });
}

/** Splits groups of rows into what the store can write at once. A group is split only if it must be. */
export function batchesOf(groups: readonly (readonly Row[])[], { batch: most }: Store): Row[][] {
  const batches: Map<string, Row>[] = [];
  let bytes = 0;
  for (const group of groups) {
    for (let start = 0; start < group.length; start += most.writes) {
      const rows = group.slice(start, start + most.writes);
      const size = rows.reduce((sum, { path, value }) => sum + path.length + sizeOf(value), 0);
      let batch = batches.at(-1);
      if (!batch || batch.size + rows.length > most.writes || bytes + size > most.bytes) {
        batches.push((batch = new Map()));
        bytes = 0;
      }
      bytes += size;
      for (const row of rows) batch.set(row.path, row);
    }
  }
  return batches.map((batch) => [...batch.values()]);
}

/**
 * The writes of one transaction, whose `reader` gave the records, and what is left of the job once
 * they are committed. There are no writes and no result if the first target alone is too large.
 */
export async function firstCommit(
  run: Run,
  job: ReconcileJob,
  store: Store,
  reader: Reader,
  records: Records,
): Promise<Commit<readonly Job[] | undefined>> {
  const groups = await rowsFor(run, () => reader, job.database, job.targets, records);
  const [batch = []] = batchesOf(groups, store);
  const inBatch = new Set(batch.map(({ path }) => path));
  const done = groups.findIndex((rows) => !rows.every(({ path }) => inBatch.has(path)));
  if (done === -1) return { writes: batch, result: job.next ?? [] };
  if (done === 0) return { writes: [], result: undefined };
  const rest = [{ ...job, targets: job.targets.slice(done) }];
  const writes = new Map(groups.slice(0, done).flatMap((rows) => rows.map((it) => [it.path, it])));
  return { writes: [...writes.values()], result: rest };
}
