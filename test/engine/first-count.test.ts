/** A derived field that is declared over records which are already stored. */
import { expect } from 'chai';
import fc from 'fast-check';
import { defineModel, derivedField, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { firstCountPath } from '../../functions/toolkit/model/layout.js';
import { World } from '../convergence/world.js';
import { DATABASES, startDatabases } from '../maintenance/databases.js';
import { rigFor } from './rig.js';

const HISTORIES = Number(process.env.HISTORIES ?? 200);

function blogIn(database) {
  const source = { realtime, firestore }[database];
  const posts = source('posts/{postId}', {
    schema: z.object({ title: z.string(), likes: z.int().optional() }),
  });
  const likes = source('likes/{likeId}', { schema: z.object({ post: z.string() }) });
  const likeCount = derivedField(posts, 'likes', {
    from: likes,
    keys: (it) => ({ postId: it.post }),
  });
  return defineModel({ posts, likes, likeCount });
}

const likesOf = (post, count) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`likes/${post}${at}`, { post }]));

/** `p` has a count that the app kept by hand, and `q` has none. */
const olderData = (likes = 3) => ({
  'posts/p': { title: 'p', likes },
  'posts/q': { title: 'q' },
  ...likesOf('p', likes),
  ...likesOf('q', 2),
});

const histories = fc.record({
  seed: fc.nat(),
  backfill: fc.boolean(),
  liked: fc.array(fc.constantFrom('p', 'q', 'new'), { minLength: 1, maxLength: 5 }),
});

/** Likes are only added, so a count below the number of older likes is partial. */
async function checkHistory(model, database, { seed, backfill, liked }, handler?) {
  const world = new World(model, seed, handler);
  const memory = world.memories[database];
  world.deployed = false;
  for (const [path, value] of Object.entries(olderData())) memory.set(path, value);
  world.deployed = true;
  const older = { 'posts/p': 3, 'posts/q': 2, 'posts/new': 0 };
  const partial = [];
  world.watch = (_, path, after) => after?.likes < older[path] && partial.push([path, after.likes]);
  if (backfill) world.command([{ kind: 'repair', sweeps: scansFor(model, 'backfill') }]);
  await world.play([
    () => memory.set('posts/new', { title: 'new' }),
    ...liked.map((post, at) => () => memory.set(`likes/added${at}`, { post })),
  ]);
  expect(partial).to.deep.equal([]);
  for (const [path, count] of Object.entries(older)) {
    const added = liked.filter((post) => path === `posts/${post}`).length;
    expect(memory.rows.get(path).likes, path).to.equal(count + added);
  }
  expect(memory.rows.has(firstCountPath(model.declarations.likeCount))).to.equal(false);
}

for (const database of DATABASES) {
  describe(`the first count of a derived field on ${database}`, () => {
    const model = blogIn(database);
    const progressPath = firstCountPath(model.declarations.likeCount);

    function holding(rows) {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries(rows)) rig.set(path, value);
      rig.events.length = rig.writes.length = 0;
      return rig;
    }
    const shown = (rig, path) =>
      rig.writes.filter((it) => it.path === path).map((it) => it.value.likes);

    it('never shows a partial count, although handlers repeat, race and crash', async function () {
      this.timeout(0);
      const property = fc.asyncProperty(histories, (it) => checkHistory(model, database, it));
      await fc.assert(property, { seed: 1, numRuns: HISTORIES, includeErrorInReport: true });
    });

    it('is seen to fail when jobs do not look at the progress row', async () => {
      const ignoringProgress = async (run, change) => {
        const store = await run.store(database);
        const { read } = store;
        store.read = async (paths) =>
          paths[0] === progressPath ? [{ phase: 'done' }] : read(paths);
        await work(run, jobsFor(run, change));
      };
      const property = fc.asyncProperty(histories, (it) =>
        checkHistory(model, database, it, ignoringProgress),
      );
      const { errorInstance } = await fc.check(property, { seed: 1, endOnFailure: true });
      expect(errorInstance).to.have.property('name', 'AssertionError');
    });

    it('goes from the stored count straight to the whole one, over many pages', async () => {
      const rig = holding(olderData(250));
      await rig.write('likes/added', { post: 'p' });
      expect([shown(rig, 'posts/p'), shown(rig, 'posts/q')]).to.deep.equal([[251], [2]]);
      expect(rig.get(progressPath)).to.include({ phase: 'done' });
      await rig.write('likes/p0', undefined);
      expect(rig.get('posts/p').likes).to.equal(250);
    });

    it('is also started by an unlike, or by an old client that changes the field', async () => {
      const unliked = holding(olderData());
      await unliked.write('likes/p0', undefined);
      expect(shown(unliked, 'posts/p')).to.deep.equal([2]);
      const edited = holding(olderData());
      await edited.write('posts/p', { title: 'p', likes: 9 });
      expect(shown(edited, 'posts/p')).to.deep.equal([9, 3]);
    });

    it('is left to whoever started it, until that has made no progress for a long time', async () => {
      const progress = { phase: 'counting', after: '', large: false, startedBy: 'other', id: 'x' };
      const rig = holding({
        ...olderData(),
        [progressPath]: { ...progress, updatedAt: Date.now() },
      });
      await rig.write('likes/one', { post: 'p' });
      expect(shown(rig, 'posts/p')).to.deep.equal([]);
      rig.set(progressPath, { ...progress, updatedAt: Date.now() - 3_600_000 });
      await rig.write('likes/two', { post: 'p' });
      expect(shown(rig, 'posts/p')).to.deep.equal([5]);
    });

    it('works through the real store', async () => {
      const databases = await startDatabases();
      try {
        databases.loadRules(model);
        await databases.put(database, olderData(120));
        await databases.write(model, database, { 'likes/added': { post: 'p' } });
        expect((await databases.get(database, 'posts/p')).likes).to.equal(121);
        expect(databases.writes().filter(({ path }) => /^\/?posts\/p\b/.test(path))).to.have.length(
          1,
        );
      } finally {
        await databases.close();
      }
    });
  });
}
