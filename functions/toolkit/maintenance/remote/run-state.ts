/**
 * What a remote run stores and queues. It is a stored format, and holds paths and counts but no values.
 *
 * One chain of `lead` tasks cuts the scans into _parts_, which are key ranges, and queues a task for
 * each. A part advances in _steps_ of one page. A step's row is created once and never changed, so a
 * task that runs twice counts nothing twice.
 */
import type { Job } from '../../engine/job.js';
import type { Pace, Rate } from '../../engine/ramp.js';
import type { Run } from '../../engine/run.js';
import type { DeferredJobs } from '../../engine/defer.js';
import type { Finding } from '../findings.js';
import type { ScanRange } from '../next-page.js';
import type { ModelDigests } from './model-digests.js';

/** What the command asked for. */
export interface RunRequest {
  readonly command: 'backfill' | 'verify' | 'repair';
  readonly model: ModelDigests;
  readonly settleMs: number;
  readonly maxFindings: number;
  readonly rate: Rate;
  /** How many parts may be under way at once. */
  readonly workers: number;
  /** The most rows in one part, if that is to be fewer than usual. */
  readonly rangeSize?: number;
}

/** What has been done. `findings` counts those that are listed in steps too. */
export interface Totals {
  readonly rows: number;
  readonly reads: number;
  readonly writes: number;
  readonly findings: number;
}

/** No work at all. */
export const NO_TOTALS: Totals = { rows: 0, reads: 0, writes: 0, findings: 0 };

/** The sum of two totals. */
export function addTotals(totals: Totals, more: Partial<Totals>): Totals {
  const sum = (name: keyof Totals): number => totals[name] + (more[name] ?? 0);
  return {
    rows: sum('rows'),
    reads: sum('reads'),
    writes: sum('writes'),
    findings: sum('findings'),
  };
}

/** One range of a large scan, or several small scans, which one task takes in order. */
export interface Part {
  readonly number: number;
  readonly scans: readonly ScanRange[];
  /** The operations that were counted against the rate when it was queued. */
  readonly estimate: number;
  /** False once the run has found more than its report lists. */
  readonly listsFindings: boolean;
}

/** The row `state`. */
export interface RunState {
  /** Tells this run from earlier ones of the same command. */
  readonly attempt: string;
  readonly request: RunRequest;
  /** `starting` lasts until the deployed function has compared the models. */
  readonly status: 'starting' | 'running' | 'cancelled' | 'refused' | 'done';
  /** For `refused`, the declarations that the deployed model has in another form. */
  readonly differing?: readonly string[];
  /** Set if the deployed functions carry no digests of their code. */
  readonly codeUnchecked?: boolean;
  readonly started: string;
  /** Only the lead task with this number may change the row. */
  readonly turn: number;
  /** What is not yet cut into parts. */
  readonly scans: readonly ScanRange[];
  /** The parts that are queued and have not finished. Those from `firstNew` on are this turn's. */
  readonly open: readonly Part[];
  readonly firstNew: number;
  readonly nextPart: number;
  readonly pace: Pace;
  /** Of the finished parts. */
  readonly totals: Totals;
}

/** Findings, or only how many there were of each kind. */
export interface Findings {
  readonly listed: readonly Finding[];
  readonly unlisted: Partial<Record<Finding['kind'], number>>;
}

/** A page whose findings count only if they are still there at `readyAt`. */
export interface Unconfirmed {
  readonly covered: ScanRange;
  readonly findings: readonly Finding[];
  readonly readyAt: number;
}

/** The row `ATTEMPT-PART-STEP`: what one page found, and what remains of the part after it. */
export interface Step extends PartResult {
  /** To run before the next step. */
  readonly jobs: readonly Job[];
  readonly scans: readonly ScanRange[];
  readonly unconfirmed: readonly Unconfirmed[];
  readonly found?: Findings;
  /** What a repair could not fix. */
  readonly unmended?: Findings;
}

/** The row `ATTEMPT-PART-result`, which says that a part has finished. */
export interface PartResult {
  readonly totals: Totals;
  /** The repaired pages, which are scanned again after all the others. */
  readonly later: readonly ScanRange[];
}

/** The part of a task's payload that belongs to a remote run. */
export type RemoteTask = { readonly run: string; readonly attempt: string } & (
  | { readonly kind: 'lead'; readonly turn: number }
  | { readonly kind: 'part'; readonly part: Part; readonly step: number }
);

/** A task to queue. */
export interface QueuedTask extends DeferredJobs {
  readonly remote?: RemoteTask;
}

/** What a task needs of the function that runs it. */
export interface TaskHost {
  readonly run: Run;
  /** Whether the task should hand over what remains. */
  isSpent(): boolean;
  now(): number;
  sleep(milliseconds: number): Promise<unknown>;
  enqueue(task: QueuedTask): Promise<void>;
}
