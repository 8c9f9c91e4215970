import { testAnySchema } from '../values/any-schema.js';
import { testExactValues } from '../values/exact-values.js';
import { useDatabase } from '../values/raw.js';

describe("stored values on Google's Firestore emulator", () => {
  const host = process.env.FIRESTORE_EMULATOR_HOST;
  before(() => {
    if (!host) throw new Error("Set FIRESTORE_EMULATOR_HOST to the address of Google's emulator.");
  });
  const db = useDatabase('firestore', host);
  testAnySchema('firestore', db);
  testExactValues(db);
});
