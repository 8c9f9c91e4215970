/** The jobs that spread a large fan-out over parallel tasks. `defer.ts` decides when that happens. */
import type { Job, PagedJob, PagedScan } from './job.js';
import { keyRanges } from './key-ranges.js';
import { spend } from './ramp.js';
import type { Pace } from './ramp.js';
import type { Run } from './run.js';

const RANGES_PER_STEP = 20;
const MAX_AHEAD_MS = 20_000;
/** A row is read here, is read again by its range's task, and leads to about one write. */
const OPERATIONS_PER_ROW = 3;

/** Cuts the rest of a paged job into ranges. Only one such job runs for a fan-out, so it sets the pace. */
export interface SplitJob {
  readonly kind: 'split';
  readonly job: PagedJob;
  /** How many rows a range holds. */
  readonly size: number;
  readonly pace?: Pace;
}

/** Asks for `job` to get a task of its own. Where there is no queue, it simply runs. */
export interface OwnTaskJob {
  readonly kind: 'own-task';
  readonly job: Job;
  /** Milliseconds since 1970. */
  readonly notBefore: number;
}

/** Gives a task for each of the next ranges, and then one that goes on cutting. */
export async function splitFanOut(
  run: Run,
  { job, size, pace: before }: SplitJob,
  scan: PagedScan | undefined,
): Promise<Job[]> {
  if (!scan) return [job];
  const store = await run.store(scan.pattern.database);
  const query = { ...scan, after: job.after, listings: run.listings };
  const tasks: OwnTaskJob[] = [];
  let pace = before ?? { startedAt: Date.now(), nextAt: Date.now() };
  for await (const { after, through, rows, isLast } of keyRanges(store, query, size)) {
    const notBefore = pace.nextAt;
    const range: PagedJob = { ...job, after, through };
    tasks.push({ kind: 'own-task', job: range, notBefore });
    pace = spend('ramp', pace, rows * OPERATIONS_PER_ROW, Date.now());
    // Reading ahead counts towards the rate too, so it stays only a few seconds ahead.
    const isAhead = pace.nextAt > Date.now() + MAX_AHEAD_MS;
    if (isLast || (tasks.length < RANGES_PER_STEP && !isAhead)) continue;
    const rest: SplitJob = { kind: 'split', job: { ...job, after: through }, size, pace };
    return [...tasks, { kind: 'own-task', job: rest, notBefore }];
  }
  return tasks;
}
