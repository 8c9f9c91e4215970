/**
 * A database for tests that need no functions. A test file that imports this, directly or not, is in
 * the group `databases`, which `npm run test:official` runs again on Google's emulators.
 */
import { expect } from 'chai';
import type { Operation } from '../../emulator/contract.js';
import { startFirestore } from '../../emulator/firestore/index.js';
import { startRealtime } from '../../emulator/realtime/index.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { GOOGLE_HOSTS } from './backends.js';

export interface DatabaseServer {
  /** On 127.0.0.1. */
  readonly port: number;
  /** Takes the text of firestore.indexes.json. Only the embedded Firestore checks indexes. */
  setIndexes?(source: string): void;
  /** Leaves none of the project's data behind. */
  close(): Promise<void>;
}

/** Starts an embedded database, unless the run is on Google's emulator, which never calls `observe`. */
export async function startDatabase(
  database: Database,
  options: { projectId: string; observe?: (operation: Operation) => void },
): Promise<DatabaseServer> {
  const host = GOOGLE_HOSTS[database];
  if (!host)
    return (database === 'realtime' ? startRealtime : startFirestore)({ ...options, port: 0 });

  const everything =
    database === 'realtime'
      ? `.json?ns=${options.projectId}-default-rtdb`
      : `emulator/v1/projects/${options.projectId}/databases/(default)/documents`;
  return {
    port: Number(host.split(':')[1]),
    async close() {
      const headers = { authorization: 'Bearer owner' };
      const response = await fetch(`http://${host}/${everything}`, { method: 'DELETE', headers });
      expect(response.ok, await response.text()).to.equal(true);
    },
  };
}
