import { expect } from 'chai';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { parsePattern, pathOf } from '../../functions/toolkit/model/path.js';
import { firestoreStore } from '../../functions/toolkit/stores/firestore.js';
import { realtimeStore } from '../../functions/toolkit/stores/realtime.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { startDatabase } from '../support/database-server.js';
import { embeddedOnly } from '../support/suite.js';

const projectId = 'demo-stores';
const DATABASES = {
  realtime: {
    variable: 'FIREBASE_DATABASE_EMULATOR_HOST',
    open: (app) => realtimeStore(app, `https://${projectId}-default-rtdb.firebaseio.com`),
    order: ['-1', '2', '10', '%2F', 'a b', 'constructor', 'é?'],
  },
  firestore: {
    variable: 'FIRESTORE_EMULATOR_HOST',
    open: (app) => firestoreStore(app),
    order: ['%2F', '-1', '10', '2', 'a b', 'constructor', 'é?'],
  },
};

for (const database of TESTED_DATABASES) {
  const { variable, open, order } = DATABASES[database];
  describe(`the ${database} store`, () => {
    let server, app, store, saved;
    const nested = parsePattern(database, 'lists/{uid}/{id}');
    const paths = order.flatMap((uid) => order.map((id) => pathOf(nested, { uid, id })));

    async function all(scan) {
      const found = [];
      for (let more = true; more;) {
        const page = await store.scan({ after: found.at(-1), ...scan });
        found.push(...page.map(({ path }) => path));
        more = page.length === scan.limit;
      }
      return found;
    }

    before(async () => {
      server = await startDatabase(database, { projectId });
      saved = process.env[variable];
      process.env[variable] = `127.0.0.1:${server.port}`;
      app = initializeApp({ projectId }, `stores-${database}`);
      store = open(app);
      const neighbours = ['list', 'lists2'].map((name) => `${name}/a/entries/b`);
      const others =
        database === 'firestore' ? [...neighbours, 'lists/2/deeper/x/entries/y'] : neighbours;
      await store.write([...paths, ...others].map((path) => ({ path, value: { n: 1 } })));
    });

    after(async () => {
      await deleteApp(app);
      await server.close();
      if (saved === undefined) Reflect.deleteProperty(process.env, variable);
      else process.env[variable] = saved;
    });

    it('pages through a nested pattern in key order, whatever the page size', async () => {
      for (const limit of [1, 3, 7, 100]) {
        expect(await all({ pattern: nested, limit, listings: new Map() })).to.deep.equal(paths);
      }
    });

    it('splits a pattern at any key with no gap and no overlap', async () => {
      for (const key of order) {
        const parts = [{ to: key }, { from: key }].map((range) =>
          all({ pattern: nested, limit: 5, range }),
        );
        expect((await Promise.all(parts)).flat()).to.deep.equal(paths);
      }
    });

    it('reads just the rows between two others', async () => {
      const rows = await store.scan({
        pattern: nested,
        after: paths[5],
        through: paths[20],
        limit: 99,
      });
      expect(rows.map(({ path }) => path)).to.deep.equal(paths.slice(6, 21));
    });

    it('loses a compare-and-set to a newer write, a delete and a create', async () => {
      const path = 'things/t';
      for (const value of [{ n: 1 }, { n: 2 }, undefined]) {
        const outcome = await store.swap(path, async () => {
          await store.write([{ path, value }]);
          return { n: 'mine' };
        });
        expect([outcome, await store.read([path])]).to.deep.equal(['lost', [value]]);
      }
      expect(await store.swap(path, () => ({ n: 3 }))).to.equal('written');
      expect(await store.swap(path, (same) => same)).to.equal('kept');
      expect(await store.swap(path, () => undefined)).to.equal('written');
      expect(await store.read([path])).to.deep.equal([undefined]);
    });

    if (database === 'firestore') {
      // Google's emulator takes 4 MiB at most, and refuses more with an error that the SDK retries.
      embeddedOnly('recognises a write that is too large', async () => {
        const text = 'x'.repeat(1_000_000);
        const huge = Array.from({ length: 11 }, (_, n) => ({ path: `big/${n}`, value: { text } }));
        expect(await store.write(huge).catch(store.isTooLarge)).to.equal(true);
      });

      it('does not take a wrong write for one that is too large', async () => {
        const wrong = [{ path: 'big/__id__', value: {} }];
        expect(await store.write(wrong).catch(store.isTooLarge)).to.equal(false);
      });
    }

    if (database === 'realtime') {
      it('says that the rules must be deployed when they refuse a count', async () => {
        await fetch(
          `http://127.0.0.1:${server.port}/.settings/rules.json?ns=${projectId}-default-rtdb`,
          {
            method: 'PUT',
            body: '{"rules": {}}',
            headers: { authorization: 'Bearer owner' },
          },
        );
        const error = await store
          .writeIfCounted('marks/m', '', [{ path: 't', add: { count: 1 } }])
          .catch((it) => it);
        expect(error.message).to.include('Deploy the rules');
      });
    }
  });
}
