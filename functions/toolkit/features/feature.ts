/** The interface behind which every kind of declaration stands. */
import type { Address, Origin } from '../derive/origin.js';
import type { Job, JobRunners, ReconcileTarget } from '../engine/job.js';
import type { Actor } from '../engine/log.js';
import type { Derivation, Effect, Output } from '../engine/outputs.js';
import type { Run } from '../engine/run.js';
import type { Scan } from '../maintenance/choose-scans.js';
import type { Comparison } from '../maintenance/findings.js';
import type { CheckOption } from '../model/checks/uses.js';
import type { Problem } from '../model/model-error.js';
import type { Declaration, Model } from '../model/model.js';
import type { Pattern } from '../model/path.js';
import type { Source } from '../model/source.js';
import type { Account, Row } from '../stores/store.js';

/**
 * One kind of declaration. `It` is one instance of it, such as one view, and `Own` its jobs.
 *
 * When a record changes, the engine calls `derive` for the record as it was and as it is. What
 * differs becomes jobs. A job holds paths and names, never values, and reads the current data. So it
 * must be safe to run late, twice, or beside any other job. `verify` and `backfill` call the same
 * `derive` for each stored record, which finds what is missing or stale, and scan the rows that the
 * feature's `verify` describes, which finds what is left over.
 *
 * Write `none` for a required part that the feature has no use for.
 */
export interface Feature<It, Own extends { readonly kind: string } = never> {
  /** Reports what is wrong with one instance, option by option. */
  check(at: CheckOption, it: It): void;
  /** Reports what is wrong only with several instances together, such as a cycle. */
  checkTogether(model: Model): Problem[];
  /**
   * Adds what one record gives to this instance. It is called for the records of every source. It
   * must be pure: it reads nothing, and gives the same result each time.
   */
  derive(it: It, record: Deriving): void;
  /** The jobs for an event whose effect cannot be seen by comparing two results of `derive`. */
  jobsAfter(it: It, event: RecordEvent): Job[];
  /** The jobs for a user who was created or deleted. If there are any, a function is deployed for that. */
  jobsAfterAccount?(it: It, event: AccountEvent): Job[];
  /** A job to run on a Cloud Scheduler schedule, in a function that has the declaration's name. */
  scheduled?(it: It, model: Model): { readonly schedule: string; readonly job: Job } | undefined;
  /** Runs each kind of job that the feature makes. A job's JSON is a stored format. */
  readonly jobs: JobRunners<Own>;
  /** The other sources that are read to complete the outputs of a record of `source`. */
  lookups(it: It, source: Source): Source[];
  /** The fields of `source`'s records that this instance writes, and that ingest must not take. */
  fieldsWritten(it: It, source: Source): string[];
  /** What `verify` and `backfill` must scan for this instance. */
  verify(it: It, model: Model): Verification;
}

/** A part that a feature has no use for. */
export const none = (): never[] => [];

/** The record that `Feature.derive` is given, and where it puts what it derives. */
export interface Deriving {
  readonly model: Model;
  readonly address: Address;
  /** The stored form of the record, once it is corrected. */
  readonly stored: unknown;
  /** The stored form before that, which is what a query sees until the correction is written. */
  readonly uncorrected: unknown;
  /** The record as the model's functions receive it. Undefined if it breaks its schema. */
  readonly origin?: Origin;
  /** By id. The id of something that is stored is the `outputId` of its path. */
  readonly outputs: Map<string, Output>;
  readonly effects: Map<string, Effect>;
  /** Runs the model's own functions. If one throws or `skip` is called, that is logged for `of`. */
  attempt(of: Declaration, derive: (skip: (reason?: string) => void) => void): void;
}

/** Something that happened to the record at the path `record`. */
export interface RecordEvent {
  /**
   * - `deleted`: the record was, or may have been, deleted.
   * - `unknown`: the event came without the record's values.
   * - `respelled`: the record came or went, and its id has another spelling that it may hide.
   */
  readonly cause: 'deleted' | 'unknown' | 'respelled';
  readonly model: Model;
  readonly source: Source;
  readonly record: string;
  readonly actor?: Actor;
}

/** Something that happened to a user of Firebase Authentication. */
export interface AccountEvent {
  readonly cause: 'created' | 'deleted';
  readonly model: Model;
  readonly uid: string;
  readonly actor?: Actor;
}

/** What to scan for one instance. */
export interface Verification {
  /** The sources whose records give it outputs or effects. */
  readonly sources: readonly Source[];
  /** Every set of rows that it is responsible for. */
  readonly rows: readonly StoredRows[];
}

/** A set of stored rows. `part` names it in tasks and checkpoints, so it is a stored format. */
export type StoredRows = RecordRows | ComparedRows | GroupRows | RequestedRows | AccountRows;

/** Rows that each come from one record. A row is an orphan if that record no longer derives it. */
export interface RecordRows {
  readonly check: 'orphans';
  readonly part: string;
  readonly pattern: Pattern;
  /** The pattern has this source's parameters, so the rows of one record can be scanned alone. */
  readonly keyedBy?: Source;
  /** Orphans do no harm here, so a repair removes them without reporting them. */
  readonly harmless?: boolean;
  /** Undefined for a row that no record could have given. A repair deletes it. */
  ownerOf(row: Row): RowOwner | undefined;
}

/** The record that a stored row says it comes from. */
export interface RowOwner {
  readonly source: Source;
  readonly record: string;
  /** Whether the record, as it is now, still derives the row. */
  readonly derives: (derivation: Derivation) => boolean;
  /** If it does not, a repair reconciles `target` and then runs `jobs`. */
  readonly target?: ReconcileTarget;
  readonly jobs?: Job[];
}

/** Rows that the feature compares by itself. They are checked after the records and the orphans. */
export interface ComparedRows {
  readonly check: 'compared';
  readonly part: string;
  readonly pattern: Pattern;
  /** As in `RecordRows`. */
  readonly keyedBy?: Source;
  /** A backfill has just written all that this would find. */
  readonly notInBackfill?: boolean;
  /** Left out of the scans for one record. */
  readonly onlyInFullScans?: boolean;
  compare(run: Run, page: readonly Row[], scan: Scan): Promise<Comparison>;
}

/** Rows that each sum up a group of records. They are checked after the rows that they sum up. */
export interface GroupRows {
  readonly check: 'groups';
  readonly part: string;
  readonly pattern: Pattern;
  /** What should be stored at `path`, and the job that stores it. Undefined if no group is there. */
  expectedAt(run: Run, path: string): Promise<{ value: unknown; repair: Job } | undefined>;
}

/** The users of Firebase Authentication. They are checked last. `pattern` is that of their findings. */
export interface AccountRows {
  readonly check: 'accounts';
  readonly part: string;
  readonly pattern: Pattern;
  compare(run: Run, page: readonly Account[]): Promise<Comparison>;
}

/** Rows that are checked only if the user names the declaration, as their repair deletes records. */
export interface RequestedRows {
  readonly check: 'requested';
  readonly part: string;
  readonly pattern: Pattern;
  compare(run: Run, page: readonly Row[]): Promise<Comparison>;
}
