import type { Namespace } from '../emulator/realtime/store/namespace.js';
import type { Tap } from '../emulator/tap.js';
import type { Database, Plan } from './api.js';

/** What the inspector needs of a running suite. */
export interface InspectedSuite {
  readonly projectId: string;
  /** The `host:port` of each emulator that runs. */
  readonly hosts: Partial<Record<Database | 'auth', string>>;
  /** Which databases are Google's emulators, which report neither writes nor denials. */
  readonly google: Readonly<Record<Database, boolean>>;
  /** The project's instance, if Realtime Database is embedded. */
  readonly namespace: Namespace | undefined;
  setTap(tap: Tap | undefined): void;
  /** Loads the model anew, and returns what `firebreak plan --json` prints. */
  loadPlan(): Promise<Plan>;
}
