/** What a view's own trigger does with the entries that old clients write. */
import { expect } from 'chai';
import { z } from 'zod';
import { work } from '../../functions/toolkit/engine/work.js';
import * as f from '../../functions/toolkit/index.js';
import { jobsForEntry } from '../../functions/toolkit/triggers/entry-change.js';
import { DATABASES } from '../support/clients.js';
import { rigFor } from './rig.js';

for (const database of DATABASES) {
  describe(`an entry that an old client writes on ${database}`, () => {
    const posts = f[database]('posts/{id}', {
      schema: z.object({ uid: z.string(), title: z.string(), likes: z.int().optional() }),
    });
    const likes = f[database]('likes/{id}/by/{uid}', { schema: z.object({ at: z.int() }) });
    const copies = f.view('users/{uid}/posts/{id}', {
      from: posts,
      keys: ({ uid }) => ({ uid }),
      value: ({ title }) => ({ title }),
      read: [],
      oldClientWrites: f.signedIn(),
    });
    const count = f.derivedField(posts, 'likes', { from: likes });
    const follows = f[database]('follows/{author}/by/{reader}', {
      schema: z.object({ at: z.int() }),
    });
    const feed = f.view('feed/{reader}/posts/{id}', {
      from: posts,
      through: { source: follows, on: { author: 'uid' } },
      value: ({ title }) => ({ title }),
      read: [],
      oldClientWrites: f.signedIn(),
    });
    const model = f.defineModel({ posts, likes, copies, count, follows, feed });
    const ENTRY = 'users/ann/posts/p1';
    let rig;

    /** Delivers the write's event, and then one for each change that the trigger makes. Returns how many. */
    async function write(path, value, view = copies) {
      rig.set(path, value);
      let [events, seen] = [0, rig.writes.length];
      for (let actor = { type: 'app_user' }; events < 10; actor = { type: 'unknown' }) {
        const run = rig.start();
        await work(run, await jobsForEntry(run, view, path, actor));
        events++;
        if (rig.writes.length === seen) break;
        seen = rig.writes.length;
      }
      return events;
    }

    beforeEach(async () => {
      rig = rigFor(model, database);
      await rig.write('posts/p1', { uid: 'ann', title: 'A' });
    });

    it('is put right if it is wrong or deleted, and the trigger then comes to rest', async () => {
      for (const value of [{ title: 'Forged', extra: 1 }, undefined]) {
        expect(await write(ENTRY, value)).to.equal(2);
        expect(rig.get(ENTRY)).to.eql({ title: 'A' });
      }
    });

    it('is removed if no record gives it', async () => {
      for (const path of ['users/bob/posts/p1', 'users/ann/posts/p9']) {
        expect(await write(path, { title: 'A' })).to.equal(2);
        expect(rig.get(path)).to.equal(undefined);
      }
    });

    it('is put right in a view that goes through a second source', async () => {
      await rig.write('follows/ann/by/bob', { at: 1 });
      expect(await write('feed/bob/posts/p1', { title: 'Forged' }, feed)).to.equal(2);
      expect(await write('feed/kim/posts/p1', { title: 'A' }, feed)).to.equal(2);
      expect(rig.under('feed/')).to.eql([{ title: 'A' }]);
    });

    it("costs nothing when the write is the trigger's own", async () => {
      for (const type of ['admin', 'service_account']) {
        expect(await jobsForEntry(rig.start(), copies, ENTRY, { type })).to.eql([]);
      }
    });

    it('has a record whose empty derived field is filled in', async () => {
      await rig.write('likes/p2/by/bob', { at: 1 });
      await rig.write('posts/p2', { uid: 'ann', title: 'B', likes: 0 });
      expect(rig.get('posts/p2').likes).to.equal(1);
    });
  });
}
