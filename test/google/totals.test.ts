/** Totals, latest views and imported values, as Google's emulator stores and orders them. */
import { expect } from 'chai';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { FieldValue, GeoPoint, getFirestore, Timestamp } from 'firebase-admin/firestore';
import {
  anyone,
  defineModel,
  derivedField,
  firestore,
  geoPoint,
  latest,
  reference,
  total,
} from 'firebreak';
import { z } from 'zod';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { firestoreStore } from '../../functions/toolkit/stores/firestore.js';
import { load } from '../../scripts/import/load.js';
import { readRecords } from '../../scripts/import/records.js';
import { saved } from '../import/rig.js';
import { googleHost } from './rest-client.js';

const posts = firestore('posts/{postId}', { schema: z.object({ votes: z.int().optional() }) });
const votes = firestore('votes/{id}', {
  schema: z.object({ post: z.string(), stars: z.number(), at: z.date() }),
});
const places = firestore('places/{id}', {
  schema: z.object({ at: z.date(), where: geoPoint(), by: reference(), embedding: z.any() }),
});
const byPost = { from: votes, keys: (vote) => ({ postId: vote.post }) };
const model = defineModel({
  posts,
  votes,
  places,
  ratings: total('ratings/{postId}', {
    ...byPost,
    sum: { stars: (it) => it.stars },
    read: anyone(),
  }),
  recent: latest('recent/{postId}', {
    ...byPost,
    by: (it) => it.at,
    count: 3,
    value: (_, { id }) => id,
    read: anyone(),
  }),
  voteCount: derivedField(posts, 'votes', byPost),
});

describe("totals and imports on Google's Firestore emulator", () => {
  let app, db, store;
  const start = () => new Run({ model, store: async () => store, hashKey: '', log() {} });
  const read = async (path) => (await db.doc(path).get()).data();
  const vote = (post, stars, microseconds = 0) => ({
    post,
    stars,
    at: new Timestamp(1_700_000_000, microseconds * 1000),
  });

  async function write(path, value) {
    const [before] = await store.read([path]);
    await store.write([{ path, value }]);
    const [after] = await store.read([path]);
    const run = start();
    await work(run, jobsFor(run, { source: votes, path, payload: { before, after } }));
  }

  before(() => {
    googleHost();
    app = initializeApp({ projectId: `demo-totals-${Date.now()}` }, 'google-totals');
    [db, store] = [getFirestore(app), firestoreStore(app)];
  });
  after(() => app && deleteApp(app));

  it('counts the votes that are older than a derived field', async () => {
    await db.doc('posts/old').set({ votes: 3 });
    for (const id of ['a', 'b', 'c']) await db.doc(`votes/old-${id}`).set(vote('old', 1));
    await write('votes/old-d', vote('old', 1));
    expect(await read('posts/old')).to.deep.equal({ votes: 4 });
  });

  it('sums fractions exactly, with nothing for verify to find', async () => {
    for (const [id, stars, sum] of [
      ['a', 0.1, 0.1],
      ['b', 0.2, 0.3],
      ['c', 4.7, 5],
    ]) {
      await write(`votes/sum-${id}`, vote('sum', stars));
      expect((await read('ratings/sum')).stars).to.equal(sum);
      const sweep = scansFor(model, 'verify').find(
        (it) => it.of === 'ratings' && it.part === 'groups',
      );
      expect((await scanPage(start(), sweep)).findings).to.deep.equal([]);
    }
  });

  it('orders the timestamps of one millisecond as a query does', async () => {
    for (let id = 1; id <= 6; id++) await write(`votes/at-${id}`, vote('at', 1, (id * 170) % 400));
    const query = db.collection('votes').where('post', '==', 'at').orderBy('at', 'desc').limit(3);
    expect((await read('recent/at')).items).to.deep.equal(
      (await query.get()).docs.map(({ id }) => id),
    );
  });

  it('imports an exported document as the values that it had, and only once', async () => {
    await db.doc('originals/a').set({
      at: new Timestamp(1_700_000_000, 123_456_000),
      where: new GeoPoint(1.5, -2),
      by: db.doc('users/ann'),
      embedding: FieldValue.vector([1, 0.5]),
    });
    const original = await read('originals/a');
    const file = saved('export.json', JSON.stringify([{ id: 'a', ...original }]));
    const target = { run: start(), limiter: { perSecond: Infinity, ready() {} }, writes: true };
    for (const status of ['created', 'unchanged']) {
      const counts = await load(
        target,
        places,
        readRecords(file, places, {}, store.revive),
        () => {},
      );
      expect(counts[status]).to.equal(1);
    }
    const copy = await read('places/a');
    for (const name in original) expect(original[name].isEqual(copy[name]), name).to.equal(true);
  });
});
