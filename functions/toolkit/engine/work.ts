import { runCascade } from '../features/cascade/remove-dependants.js';
import { firstCountStep } from '../features/derived-field/first-count-step.js';
import { fillField } from '../features/derived-field/write-field.js';
import { follow } from '../features/join/follow.js';
import { top } from '../features/latest/write-entry.js';
import { count, recount } from '../features/total/count.js';
import { updateReservation } from '../features/unique/reservations.js';
import { discard, repair } from '../maintenance/scan-page.js';
import { correct } from './correct.js';
import type { Job } from './job.js';
import { reconcile } from './reconcile.js';
import { Obsolete } from './run.js';
import type { Run } from './run.js';

type Step<Kind> = (run: Run, job: Job & { kind: Kind }) => Promise<readonly Job[]>;

const STEPS: { readonly [Kind in Job['kind']]: Step<Kind> } = {
  reconcile,
  follow,
  correct,
  count,
  recount,
  top,
  field: fillField,
  firstCount: firstCountStep,
  claim: updateReservation,
  cascade: runCascade,
  discard,
  repair,
};

/** How many jobs run at once, and how many rows they may concern together. */
const WIDTH = { jobs: 16, rows: 4000 };
const ROWS_PER_PAGE_JOB = 100;

function rowsIn(job: Job): number {
  if (job.kind === 'reconcile') return job.targets.length;
  if (job.kind === 'firstCount') return ROWS_PER_PAGE_JOB;
  const pages = job.kind === 'repair' || (job.kind === 'cascade' && job.record === undefined);
  return pages ? ROWS_PER_PAGE_JOB : 1;
}

async function step(run: Run, job: Job): Promise<readonly Job[]> {
  try {
    return await (STEPS[job.kind] as Step<Job['kind']>)(run, job);
  } catch (error) {
    if (error instanceof Obsolete) return [];
    throw error;
  }
}

interface Progress {
  /** How many rows have been worked on. */
  readonly done: number;
  /**
   * A repair has just made jobs from what it found, and they must be saved before they run. Once
   * they are half done, starting the repair again would no longer find all that they were for.
   */
  readonly mustSave: boolean;
}

/**
 * Called before each round with the jobs that remain. It may save them, wait, or take them over by
 * returning true.
 */
export type Checkpoint = (remaining: readonly Job[], progress: Progress) => Promise<boolean>;

/**
 * Runs jobs and those that they give rise to, depth first, so that few are waiting at any time. A job
 * that fails holds up no other; its error is thrown at the end.
 */
export async function work(run: Run, jobs: readonly Job[], checkpoint?: Checkpoint): Promise<void> {
  let waiting = [...jobs];
  const failed: { job: Job; error: unknown }[] = [];
  const isRepair = (job: Job): boolean => job.kind === 'repair';
  for (let done = 0, mustSave = false; waiting.length > 0;) {
    let [width, next] = [0, 0];
    for (const job of waiting.slice(0, WIDTH.jobs)) {
      // A repair looks at what the jobs before it have written.
      if (width > 0 && (next + rowsIn(job) > WIDTH.rows || isRepair(job))) break;
      [width, next] = [width + 1, next + rowsIn(job)];
    }
    const remaining = [...waiting, ...failed.map(({ job }) => job)];
    if (await checkpoint?.(remaining, { done, mustSave })) return;
    const sequels = await Promise.all(
      waiting.slice(0, width).map((job) =>
        step(run, job).catch((error: unknown) => {
          failed.push({ job, error });
          return [];
        }),
      ),
    );
    mustSave = isRepair(waiting[0] as Job) && !sequels[0]?.every(isRepair);
    waiting = [...sequels.flat(), ...waiting.slice(width)];
    done += next;
  }
  if (failed[0]) throw failed[0].error;
}
