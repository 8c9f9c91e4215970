/**
 * A unit of work. A job says what to look at, never what to write, so it may run late, twice, or
 * beside any other. Jobs are JSON: they wait in Cloud Tasks and in checkpoints, which makes them a
 * stored format. Declarations are named as in the model.
 */
import type { FeatureJob } from '../features/index.js';
import type { DiscardJob, RepairJob } from '../maintenance/repair.js';
import type { Database } from '../model/path.js';
import type { Row, ScanQuery } from '../stores/store.js';
import type { OwnTaskJob, SplitJob } from './fan-out-ranges.js';
import type { Actor } from './log.js';
import type { Derivation } from './outputs.js';
import type { Run } from './run.js';

/** One output of one record. It has a `path` if it is stored, and otherwise an `id`. */
export interface ReconcileTarget {
  readonly record: string;
  readonly path?: string;
  readonly id?: string;
  /** The paths of its links that must be reconciled with it. */
  readonly links?: readonly string[];
  /**
   * The links by which it was found. They are written again with it, so that a handler that wrote
   * a stale entry and died finds that entry again when it is retried.
   */
  readonly trail?: readonly Row[];
}

/** Makes the stored outputs of some records equal to what those records derive now. */
export interface ReconcileJob {
  readonly kind: 'reconcile';
  readonly source: string;
  readonly database: Database;
  readonly targets: readonly ReconcileTarget[];
  /** All targets belong to this declaration, so only what it looks up decides on a transaction. */
  readonly of?: string;
  /** The records are neighbours, and are read with one query. */
  readonly span?: { readonly after?: string; readonly through: string; readonly from?: string };
  /**
   * The records as a backfill has just read them, which saves this job its first read. It is left
   * out of the job's JSON, so a job that was stored reads them again.
   */
  readonly firstRead?: { readonly records: ReadonlyMap<string, Derivation>; toJSON(): undefined };
  /** What may start only once the targets are reconciled. */
  readonly next?: readonly Job[];
}

/** Replaces a record with its corrected form. */
export interface CorrectJob {
  readonly kind: 'correct';
  readonly source: string;
  readonly record: string;
  readonly actor?: Actor;
}

/** A job of any kind. */
export type Job =
  ReconcileJob | CorrectJob | RepairJob | DiscardJob | SplitJob | OwnTaskJob | FeatureJob;

/** A job that takes one page of the rows after the path `after`, up to and with the path `through`. */
export type PagedJob = Job & { readonly after?: string; readonly through?: string };

/** The rows that a paged job goes through. */
export type PagedScan = Pick<ScanQuery, 'pattern' | 'where' | 'range'>;

/** How one kind of job is run. */
export interface JobRunner<Own> {
  /** Does the work, and gives the jobs that must follow it. */
  run(run: Run, job: Own): Promise<readonly Job[]>;
  /** About how many rows the job works on, if that is more than one. */
  rows?(job: Own): number;
  /**
   * Makes it a `PagedJob`, which is split into parallel tasks when it is large. Its ranges must be
   * able to run in any order. Undefined if this job's rows do not come in key order.
   */
  scan?(run: Run, job: Own): PagedScan | undefined;
}

/** A runner for each kind of job in `Own`. */
export type JobRunners<Own extends { readonly kind: string }> = {
  readonly [It in Own as It['kind']]: JobRunner<It>;
};

/** The jobs, each one once. */
export function distinct(jobs: readonly Job[]): Job[] {
  return [...new Map(jobs.map((job) => [JSON.stringify(job), job])).values()];
}
