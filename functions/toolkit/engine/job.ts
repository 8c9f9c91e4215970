/**
 * A unit of work. A job says what to look at, never what to write, so it may run late, twice, or
 * beside any other. Jobs are JSON: they wait in Cloud Tasks and in checkpoints, which makes them a
 * stored format. Declarations are named as in the model.
 */
import type { Link } from '../features/join/links.js';
import type { Database, Params } from '../model/path.js';
import type { KeyRange } from '../stores/store.js';
import type { Actor } from './log.js';

export interface LinkRow {
  readonly path: string;
  readonly value: Link;
}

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
  readonly trail?: readonly LinkRow[];
}

export interface ReconcileJob {
  readonly kind: 'reconcile';
  readonly source: string;
  readonly database: Database;
  readonly targets: readonly ReconcileTarget[];
  /** The records are neighbours, and are read with one query. */
  readonly span?: { readonly after?: string; readonly through: string; readonly from?: string };
  /** What may start only once the targets are reconciled. */
  readonly next?: readonly Job[];
}

/** Brings up to date whatever joins `record` at one join site. */
export interface FollowJob {
  readonly kind: 'follow';
  readonly root: string;
  readonly site: string;
  readonly record: string;
  /** Only the links under this path are followed. Without it, those under each spelling of `record`. */
  readonly under?: string;
  readonly trail?: readonly LinkRow[];
  readonly after?: string;
}

export interface CorrectJob {
  readonly kind: 'correct';
  readonly source: string;
  readonly record: string;
  readonly actor?: Actor;
}

/** Makes what a record has added to one group of a total equal what it should add. */
export interface CountJob {
  readonly kind: 'count';
  readonly of: string;
  readonly record: string;
  readonly group: string;
}

/** `recount` makes a total equal its marks. `top` makes a `latest` entry equal its first ranks. */
export interface GroupJob {
  readonly kind: 'recount' | 'top';
  readonly of: string;
  readonly group: string;
}

export interface FieldJob {
  readonly kind: 'field';
  readonly of: string;
  readonly record: string;
}

/** Does the next page of the first count of a derived field. Its progress is in the database. */
export interface FirstCountJob {
  readonly kind: 'firstCount';
  readonly of: string;
}

export interface ReservationJob {
  readonly kind: 'claim';
  readonly of: string;
  readonly record: string;
  readonly claim: string;
}

/** One way to look for a cascade's dependants: the keys that are fixed, and the value to query for. */
export interface DependantSearch {
  readonly keys: Params;
  readonly value?: string;
}

export interface CascadeJob {
  readonly kind: 'cascade';
  readonly of: string;
  /** The path of the record that has gone, or the uid of the user. */
  readonly parent: string;
  /** Only the dependant at this path is looked at. */
  readonly record?: string;
  /** Only this search is made. Without it, there is one for each spelling of the parent's id. */
  readonly search?: DependantSearch;
  readonly after?: string;
  readonly actor?: Actor;
}

/** Deletes a row that belongs to no record, if its digest is still `seen`. */
export interface DiscardJob {
  readonly kind: 'discard';
  readonly database: Database;
  readonly path: string;
  readonly seen: string;
}

/** One pass over one part of the stored data. */
export interface Scan {
  /** For `violations`, the database. Otherwise a declaration. */
  readonly of: string;
  readonly part:
    'records' | 'violations' | 'entries' | 'links' | 'marks' | 'ranks' | 'groups' | 'dependants';
  readonly after?: string;
  readonly range?: KeyRange;
  /** For `records`: only these declarations are looked at, and records are not corrected. */
  readonly only?: readonly string[];
  /** For `records`: everything is reconciled, with no look at what is stored. */
  readonly blind?: boolean;
  /** Only what comes from the record at this path is looked at. */
  readonly record?: string;
}

/** Repairs what the sweeps find, one sweep after the other. */
export interface RepairJob {
  readonly kind: 'repair';
  readonly sweeps: readonly Scan[];
}

export type Job =
  | ReconcileJob
  | FollowJob
  | CorrectJob
  | CountJob
  | GroupJob
  | FieldJob
  | FirstCountJob
  | ReservationJob
  | CascadeJob
  | DiscardJob
  | RepairJob;

export function distinct(jobs: readonly Job[]): Job[] {
  return [...new Map(jobs.map((job) => [JSON.stringify(job), job])).values()];
}
