import { testAnySchema } from './any-schema.js';
import { useDatabase } from './raw.js';

for (const database of ['realtime', 'firestore']) {
  describe(`random schemas on ${database}`, () => testAnySchema(database, useDatabase(database)));
}
