/** The reconcile protocol: make given entries equal to what the current records derive. */
import { encodeEntry } from '../derive/codec.js';
import { flawOf } from '../derive/limits.js';
import { equal, sizeOf } from '../derive/values.js';
import { featureOf } from '../features/index.js';
import type { Model } from '../model/model.js';
import type { Database } from '../model/path.js';
import type { Source } from '../model/source.js';
import type { Commit, Reader, Row, Store } from '../stores/store.js';
import { MAX_ROUNDS, stillChanging } from './errors.js';
import type { Job, ReconcileJob, ReconcileTarget } from './job.js';
import { linksOf, NOTHING, outputId } from './outputs.js';
import type { Derivation, Output } from './outputs.js';
import type { Readers, Run } from './run.js';
import { split } from './split-jobs.js';
import { transactOrReread } from './transact.js';

type Records = ReadonlyMap<string, Derivation>;

function outputOf(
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
  return targets.map(({ record, path, links }, index) => {
    const rows: Row[] = [];
    if (path !== undefined) {
      const value = encodeEntry(database, values.get(outputs[index]));
      const reason = value === undefined ? undefined : flawOf(database, path, value);
      if (reason) run.log({ event: 'underived', path, reason });
      rows.push({ path, value: reason ? undefined : value });
    }
    if (links) {
      const needed = linksOf(outputs[index], record, path);
      rows.push(...links.map((link) => ({ path: link, value: needed.get(link) })));
    }
    return rows;
  });
}

async function readRecords(run: Run, job: ReconcileJob, readers: Readers): Promise<Records> {
  const source = run.find(job.source, 'source');
  const paths = new Set(job.targets.map(({ record }) => record));
  if (job.span) {
    const { after, through, from } = job.span;
    const { pattern } = source;
    const limit = 2 * paths.size;
    const reader = await readers(pattern.database);
    const rows = await reader.scan({ pattern, after, through, range: { from }, limit });
    if (rows.length < limit) {
      const wanted = rows.filter(({ path }) => paths.has(path));
      return new Map(wanted.map(({ path, value }) => [path, run.derive(source, path, value)]));
    }
  }
  return run.current(source, paths, readers);
}

/** Splits groups of rows into what the store can write at once. A group is split only if it must be. */
function batchesOf(groups: readonly (readonly Row[])[], { batch: most }: Store): Row[][] {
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

/** Whether everything that the source's outputs in a database are made of is in that database too. */
export function isSelfContained(model: Model, source: Source, database: Database): boolean {
  const lookedUp = model.instances.flatMap((it) => featureOf(it).lookups(it, source));
  return [source, ...lookedUp].every(({ pattern }) => pattern.database === database);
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
  if (done === -1) return { writes: groups.flat(), result: job.next ?? [] };
  if (done === 0) return { writes: [], result: undefined };
  const rest = [{ ...job, targets: job.targets.slice(done) }];
  return { writes: groups.slice(0, done).flat(), result: rest };
}

/**
 * Read, write, read again, and repeat while the entries would differ. Whoever writes an entry last
 * has then seen it to be right, and any later change raises an event of its own.
 */
async function byRereading(run: Run, job: ReconcileJob, store: Store): Promise<readonly Job[]> {
  const { database, targets } = job;
  const written = new Map<string, unknown>();
  const differs = ({ path, value }: Row): boolean =>
    !written.has(path) || !equal(written.get(path), value);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const known = round === 0 ? job.firstRead?.records : undefined;
    const records = known ?? (await readRecords(run, job, run.store));
    const all = await rowsFor(run, run.store, database, targets, records);
    const changes = targets
      .map((target, index) => ({ target, rows: (all[index] as Row[]).filter(differs) }))
      .filter(({ rows }) => rows.length > 0);
    if (changes.length === 0) return job.next ?? [];

    // The records that were looked up may be newer than this one. If it has since dropped a reader,
    // that reader must not get their newer values, so it is read once more.
    const looksUp = ({ target }: (typeof changes)[number]): boolean =>
      target.path !== undefined && Boolean(outputOf(records, database, target)?.lookups);
    const later = changes.some(looksUp) ? await readRecords(run, job, run.store) : records;
    const groups = changes.map(({ target, rows }) => {
      const gone = !outputOf(later, database, target);
      const safe = rows.map((row) =>
        gone && row.path === target.path ? { ...row, value: undefined } : row,
      );
      for (const { path, value } of safe) written.set(path, value);
      return [...safe, ...(target.trail ?? [])];
    });
    // Every write must have ended before a failure is reported, or it could land after the retry.
    const results = await Promise.allSettled(batchesOf(groups, store).map((it) => store.write(it)));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }
  throw stillChanging(targets[0]?.record ?? job.source);
}

/** Runs a reconcile job. One that is too large for a single write is split in two. */
export async function reconcile(run: Run, job: ReconcileJob): Promise<readonly Job[]> {
  const store = await run.store(job.database);
  return transactOrReread(
    store,
    isSelfContained(run.model, run.find(job.source, 'source'), job.database),
    async (reader) =>
      firstCommit(run, job, store, reader, await readRecords(run, job, () => reader)),
    () => byRereading(run, job, store),
  ).catch((error: unknown) => {
    const parts = store.isTooLarge?.(error) ? split(job) : [];
    if (parts.length > 1) return parts;
    throw error;
  });
}
