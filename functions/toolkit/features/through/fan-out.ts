/** The jobs that follow a change to a record: they find its readers. */
import { isPathOf } from '../../derive/limits.js';
import { equal, sizeOf } from '../../derive/values.js';
import type { Job, PagedScan } from '../../engine/job.js';
import type { Readers, Run } from '../../engine/run.js';
import { makeEqual } from '../../engine/transact.js';
import type { Row, Store } from '../../stores/store.js';
import {
  isTemporary,
  leftRow,
  listIn,
  matchRowPath,
  receiptKeys,
  receiptsOf,
  removalPath,
} from './bookkeeping.js';
import type { Match } from './bookkeeping.js';
import { hasMatch, offerIn } from './derive.js';
import { entriesOf, expectedEntries, expectedFrom, readOffers } from './expected-entries.js';
import type { Offers } from './expected-entries.js';
import { connectionSearches, pageOfReaders } from './find-readers.js';
import { viewOf } from './jobs.js';
import type {
  EntriesJob,
  FanOutJob,
  ForRecord,
  MatchRowJob,
  ReceiptsJob,
  RecordJob,
} from './jobs.js';
import type { ThroughView } from './through.js';
import { isInOneDatabase, roomIn, writeEntries } from './write-entries.js';

/** How many receipts are read at once. Each names a whole batch of entries. */
const RECEIPTS_PAGE = 10;
/** A generous guess at what an entry takes beside its value: its path, and escaped keys. */
const ENTRY_OVERHEAD_BYTES = 1000;

async function currentMatches(
  run: Run,
  view: ThroughView,
  record: string,
  readers?: Readers,
): Promise<readonly Match[]> {
  const records = await run.current(view.from, [record], readers);
  return offerIn(view, records.get(record))?.value.matches ?? [];
}

/**
 * The row stays after the record has gone. Otherwise, if a record and a connection were deleted at
 * the same time, neither handler would find the other, and their entry would stay.
 */
export async function updateMatchRow(run: Run, job: MatchRowJob): Promise<[]> {
  const view = viewOf(run, job);
  const { record, path } = job;
  const { database } = view.pattern;
  await makeEqual<'current' | 'left' | undefined>(run, {
    database,
    isLocal: view.from.pattern.database === database,
    path,
    async actual(reader) {
      const [value] = await reader.read([path]);
      if (isTemporary(value)) return 'left';
      return equal(value, { record }) ? 'current' : undefined;
    },
    async expected(readers) {
      const matches = await currentMatches(run, view, record, readers);
      return matches.some((it) => matchRowPath(view, it, record) === path) ? 'current' : 'left';
    },
    writes: (_, state) => [{ path, value: state === 'left' ? leftRow(view, record) : { record } }],
  });
  return [];
}

/** The check for receipts, unless the view's entries are written in transactions and leave none. */
function receiptsJobs(
  run: Run,
  view: ThroughView,
  { of, record, trail, through }: ForRecord,
): Job[] {
  const isAtomic = view.pattern.database === 'firestore' && isInOneDatabase(run.model, view);
  return isAtomic ? [] : [{ kind: 'through-receipts', of, record, trail, through }];
}

/** The record's matches, once it is listed under each. A retry may get others, so none is marked as left. */
async function listUnderCurrentMatches(
  run: Run,
  view: ThroughView,
  record: string,
): Promise<readonly Match[]> {
  const matches = await currentMatches(run, view, record);
  const paths = matches.map((match) => matchRowPath(view, match, record));
  await Promise.all(
    paths.map((path) => run.update(view.pattern.database, path, (row) => row ?? { record })),
  );
  return matches;
}

/** Runs a record's job. */
export async function startFanOut(run: Run, job: RecordJob): Promise<Job[]> {
  const view = viewOf(run, job);
  const { of, record, trail } = job;
  for (const match of job.matches ?? []) {
    await updateMatchRow(run, {
      kind: 'through-match-row',
      of,
      record,
      path: matchRowPath(view, match, record),
    });
  }
  const matches = job.matches ?? (await listUnderCurrentMatches(run, view, record));
  const jobs = matches.flatMap((match) =>
    connectionSearches(view, match).map((_, search): Job => ({
      kind: 'through-fan-out',
      of,
      record,
      trail,
      match,
      search,
    })),
  );
  return jobs.length > 0 ? jobs : receiptsJobs(run, view, job);
}

function contentOf(offers: Offers): unknown {
  return [...offers.values()].map(({ offer, joined }) => [offer.value, joined]);
}

/** As many connections as one write has room for. Any more would have to be read a second time. */
function pageSize(store: Store, job: FanOutJob, offers: Offers): number {
  const found = offers.get(job.record);
  const bytes = found?.offer.isShared ? sizeOf([found.offer.value.content, found.joined]) : 0;
  const fitting = Math.floor(store.batch.bytes / (bytes + ENTRY_OVERHEAD_BYTES));
  return Math.max(1, Math.min(roomIn(store, job), fitting));
}

/** Runs one page of a fan-out. It reads each connection once, unless one is removed meanwhile. */
export async function fanOut(run: Run, job: FanOutJob): Promise<Job[]> {
  const view = viewOf(run, job);
  const { record, match } = job;
  const store = await run.store(view.pattern.database);
  const lastRemoval = async (): Promise<unknown> =>
    (await store.read([removalPath(view, match)]))[0];

  return writeEntries(run, view, job, async (readers, isTransaction) => {
    const offers = await readOffers(run, view, readers, [record]);
    const matches = offers.get(record)?.offer.value.matches;
    // A Firestore event can come without its values, and then cannot say which match lost a reader.
    const seesRemovals = !isTransaction && view.through.from.pattern.database === 'realtime';
    const watchesRemovals = seesRemovals && hasMatch(matches ?? [], match);
    const removal = watchesRemovals ? await lastRemoval() : undefined;
    const { found, after } = await pageOfReaders(run, view, readers, {
      ...job,
      limit: pageSize(store, job, offers),
    });
    const entries = entriesOf(run, view, [record], found);
    const isSameRecord = async (): Promise<boolean> =>
      equal(contentOf(offers), contentOf(await readOffers(run, view, run.store, [record])));
    return {
      ...(await expectedFrom(run, view, readers, offers, entries, { match, isConnected: true })),
      next: after === undefined ? receiptsJobs(run, view, job) : [{ ...job, after }],
      async isStillRight() {
        if (!matches) return isSameRecord();
        return watchesRemovals && equal(removal, await lastRemoval()) && isSameRecord();
      },
    };
  });
}

/** The connections that a fan-out pages through. */
export function fanOutScan(run: Run, job: FanOutJob): PagedScan | undefined {
  const search = connectionSearches(viewOf(run, job), job.match)[job.search];
  return search?.pattern.params.length ? { ...search, range: job.range } : undefined;
}

/** Runs a job that names its entries. */
export function updateEntries(run: Run, job: EntriesJob): Promise<Job[]> {
  const view = viewOf(run, job);
  const entries = job.entries.filter((it) => isPathOf(view.pattern, it));
  return writeEntries(run, view, job, (readers) => expectedEntries(run, view, readers, entries));
}

/** A receipt was written with its entries. So whoever checks them after seeing it may delete it. */
export async function checkReceipts(run: Run, job: ReceiptsJob): Promise<Job[]> {
  const view = viewOf(run, job);
  const store = await run.store(view.pattern.database);
  const receipts = await store.scan({
    pattern: receiptsOf(view, job.record),
    range: receiptKeys(job.through),
    limit: RECEIPTS_PAGE,
  });
  const check = async (receipt: Row): Promise<void> => {
    const waiting: Job[] = [
      { ...job, kind: 'through-entries', entries: listIn(receipt, 'entries') },
    ];
    for (let next; (next = waiting.pop());)
      waiting.push(...(await updateEntries(run, next as EntriesJob)));
    await store.write([{ path: receipt.path, value: undefined }]);
  };
  for (const receipt of receipts) await check(receipt);
  return receipts.length < RECEIPTS_PAGE ? [] : [job];
}
