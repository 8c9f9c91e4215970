/** What the embedded databases and event delivery know of each other. */

export type Service = 'database' | 'firestore';

/** A function that the Functions emulator has loaded and that listens to a database. */
export interface Trigger {
  /** `{region}-{name}`. */
  readonly id: string;
  readonly service: Service;
  /** The CloudEvent type, such as `google.firebase.database.ref.v1.written`. */
  readonly eventType: string;
  /** The watched path without a leading slash, such as `notes/{noteId}`. */
  readonly pattern: string;
  /** The Realtime Database instance (`*` for all) or the Firestore database id. */
  readonly database: string;
}

/** A CloudEvent in its JSON form, as the Functions emulator takes it. */
export interface CloudEvent {
  readonly id: string;
  readonly type: string;
  readonly [attribute: string]: unknown;
}

/** Where a database sends the events that its writes raise. */
export interface EventBus {
  triggers(service: Service): readonly Trigger[];
  /** Queues one delivery. A database calls it before it acknowledges the write. */
  publish(trigger: Trigger, event: CloudEvent): void;
}

/**
 * One operation that a database served. On Firestore it is one billed document read, write or
 * delete. On Realtime Database it is one answered read, or one path of a write.
 */
export interface Operation {
  readonly service: Service;
  readonly kind: 'read' | 'write' | 'delete';
  /** `admin` is any privileged connection, with or without an auth override. */
  readonly actor: 'admin' | 'client';
  /** Without a leading slash. */
  readonly path: string;
  readonly bytes: number;
  /** What a write stored, in the database's REST form. */
  readonly value?: unknown;
}

interface Origin {
  readonly service: Service;
  /** The Realtime Database instance, or `projects/ID/databases/ID` on Firestore. */
  readonly database: string;
  /** Undefined for a signed-out client and for an admin. */
  readonly uid: string | undefined;
}

/** One atomic write. It is reported before its operations and its events. */
export interface Commit extends Origin {
  readonly actor: Operation['actor'];
  /** JSON on Realtime Database, the REST form of the fields on Firestore, and null for no value. */
  readonly changes: readonly { path: string; before: unknown; after: unknown }[];
}

/** A client's request that the rules denied. */
export interface DeniedRequest extends Origin {
  readonly method: string;
  readonly path: string;
  readonly reason: string;
  /** What `firebreak explain` prints for the request. It can quote stored values. */
  readonly explanation: string;
}

/** Listens to the databases. Its methods must not throw. */
export interface DatabaseTap {
  committed(commit: Commit): void;
  denied(request: DeniedRequest): void;
}

export interface DatabaseOptions {
  /** The loopback port; 0 picks a free one. */
  readonly port: number;
  /** The project whose databases raise events. Other projects and namespaces are isolated. */
  readonly projectId: string;
  readonly events?: EventBus;
  readonly observe?: (operation: Operation) => void;
  /** Milliseconds to add to each round trip, asked anew for every request. */
  readonly latency?: () => number;
  /** Who is told of commits and denials, if anyone. Asked anew for every request. */
  readonly tap?: () => DatabaseTap | undefined;
}

export interface EmbeddedDatabase {
  readonly port: number;
  /** Sets the rules of every database that has none uploaded. Throws if they do not compile. */
  setRules(source: string): void;
  close(): Promise<void>;
}

export interface EmbeddedFirestore extends EmbeddedDatabase {
  /** Takes the text of firestore.indexes.json. Throws if it is malformed. */
  setIndexes(source: string): void;
  /** Every document of every project, in the form of the REST API and in a stable order. */
  savedDocuments(): object[];
  /** Stores one of `savedDocuments` with its times, and without events. Throws if it is malformed. */
  restoreDocument(saved: unknown, projectFor: (savedProject: string) => string): void;
}
