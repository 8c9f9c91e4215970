import { testSharedLists } from '../engine/shared-lists.js';
import { startDatabases } from '../maintenance/databases.js';
import { googleHost } from './rest-client.js';

describe("views that share a list on Google's Firestore emulator", () => {
  let databases;
  before(async () => {
    const port = Number(googleHost().split(':').at(-1));
    databases = await startDatabases(async () => ({ port, close() {} }));
  });
  after(() => databases?.close());

  describe('in the inbox', () => testSharedLists(() => databases, 'firestore'));
});
