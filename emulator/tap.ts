/** What the embedded databases and event delivery tell the inspector while its page is open. */
import type { CloudEvent, Operation, Service } from './contract.js';

/** Put before an `Authorization` header, it keeps the embedded Firestore from counting or reporting. */
export const UNOBSERVED = 'Unobserved';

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

/** Also follows each event from the write that raised it to the function that handles it. */
export interface Tap extends DatabaseTap {
  observed(operation: Operation): void;
  published(event: CloudEvent): void;
  /** Must call `invoke`, which runs the function `functionId`, and return its result. */
  deliver<Result>(
    functionId: string,
    event: CloudEvent,
    invoke: () => Promise<Result>,
  ): Promise<Result>;
}
