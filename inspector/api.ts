/** The JSON that the inspector's server sends to its page. */

export type Database = 'realtime' | 'firestore';

/** What the inspector reads of `firebreak plan --json`. Kinds are open, so new ones just appear. */
export interface Plan {
  readonly places: readonly Place[];
  readonly edges: readonly { from: string; to: string; kind: string; field?: string }[];
}

/** A source, a view, or anything else that the model stores. */
export interface Place {
  readonly name: string;
  readonly kind: string;
  readonly database: Database;
  readonly path: string;
  readonly read: readonly string[];
  readonly list: readonly string[];
  readonly pii?: Readonly<Record<string, string>>;
}

/** An account of the Auth emulator. */
export interface User {
  readonly uid: string;
  readonly label: string;
}

/** What every panel needs. */
export interface Overview {
  readonly projectId: string;
  /** A database that the suite does not run is absent. */
  readonly backends: Partial<Record<Database, 'embedded' | 'google'>>;
  readonly plan: Plan;
  /** Why the model could not be loaded, if it could not. */
  readonly planProblem?: string;
  readonly users: readonly User[];
}

/** One child of a path. */
export interface Row {
  readonly key: string;
  /** The start of its value. Empty if that is not known, or the user may not read it. */
  readonly preview: string;
  readonly denied?: boolean;
}

/** One page of a path's children. `next` is the cursor of the following page. */
export interface Children {
  readonly rows: readonly Row[];
  readonly next?: string;
}

/** What is stored at a path. A `folder` is a collection, or the root of a database. */
export type Stored =
  | { readonly state: 'folder' | 'too-large' }
  | { readonly state: 'denied'; readonly reason: string }
  /** `json` is `null` where nothing is stored. An edit sends `version` back. */
  | { readonly state: 'value'; readonly json: string; readonly version: string };

/** A path in the data panel. */
export interface Listing extends Children {
  readonly stored: Stored;
}

/** Which of the first records of a place a user can read. */
export interface Access {
  readonly place: Place;
  readonly readable: readonly string[];
  readonly checked: number;
  /** Whether the place may hold records that were not checked. */
  readonly partial: boolean;
}

/** A changed value. Both sides are excerpts of JSON, and a side with no value is absent. */
export interface FieldChange {
  readonly name: string;
  readonly before?: string;
  readonly after?: string;
  /** The field's PII policy. The timeline does not keep the values of such a field. */
  readonly policy?: string;
}

/** What a write did to one path. */
export interface PathChange {
  readonly database: Database;
  readonly path: string;
  readonly action: 'created' | 'updated' | 'deleted' | 'unchanged';
  /** `correction`, `derived field`, `bookkeeping`, the kind of the path's place, or `other`. */
  readonly role: string;
  /** The name of the place that the path belongs to. */
  readonly place?: string;
  readonly fields: readonly FieldChange[];
  readonly moreFields: boolean;
}

/** Operations on one database. */
export type Bill = Record<'read' | 'write' | 'delete' | 'bytes', number>;

/** A write, as the timeline lists it. */
export interface WriteSummary {
  readonly id: number;
  readonly time: number;
  readonly by: 'client' | 'admin' | 'inspector';
  readonly uid?: string;
  readonly database: Database;
  /** The first of the paths that it wrote. */
  readonly path: string;
  readonly pathCount: number;
  /** How many paths the functions wrote because of it. */
  readonly effectCount: number;
  /** Whether any of its events has yet to be handled. */
  readonly pending: boolean;
}

/** A write with all that it caused. The lists are cut short where the counts say so. */
export interface WriteDetail extends WriteSummary {
  readonly changes: readonly PathChange[];
  readonly effects: readonly PathChange[];
  readonly billed: Partial<Record<Database, Bill>>;
  /** Invocations, by function. */
  readonly functions: Readonly<Record<string, number>>;
  /** Whether another function ran at the same time, so that effects may be mixed up. */
  readonly overlapped: boolean;
}

/** A request that the rules denied. */
export interface Denial {
  readonly id: number;
  readonly time: number;
  readonly database: Database;
  readonly uid?: string;
  readonly method: string;
  readonly path: string;
  readonly reason: string;
  readonly explanation: string;
}
