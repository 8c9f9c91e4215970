/** Which back end runs each database in this test run. The test runner and the suite say so. */
import type { Database } from '../../functions/toolkit/model/path.js';

const { env } = process;
const BOTH = ['realtime', 'firestore'] as const;

/** The `host:port` of each database that is on Google's emulator. */
export const GOOGLE_HOSTS: Partial<Record<Database, string>> = {
  ...(env.FIREBREAK_REALTIME_BACKEND === 'official' && {
    realtime: env.FIREBASE_DATABASE_EMULATOR_HOST,
  }),
  ...(env.FIREBREAK_FIRESTORE_BACKEND === 'official' && { firestore: env.FIRESTORE_EMULATOR_HOST }),
};

/** Whether operations can be counted and events held, which Google's emulators do not offer. */
export const allEmbedded = Object.keys(GOOGLE_HOSTS).length === 0;

/**
 * The databases for a test that runs once on each. A run on Google's emulators leaves out a database
 * that is embedded, because `npm test` has covered it.
 */
export const TESTED_DATABASES = BOTH.filter((database) => allEmbedded || GOOGLE_HOSTS[database]);
