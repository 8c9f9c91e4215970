import { expect } from 'chai';
import { allEmbedded } from '../support/backends.js';
import { allowed } from '../support/clients.js';
import { embeddedOnly, eventually, suite } from '../support/suite.js';
import { drift, onBothDatabases } from './app.js';

onBothDatabases(
  'joins, totals and cascades',
  ({ database, path, as, admin, get, list, fresh, settled, ...app }) => {
    const like = (user, id, post, stars = 1) =>
      as(user).set(path('likes', id), { user, post, stars });
    const post = (user, id, memberIds = []) => as(user).set(path('posts', id), { user, memberIds });

    it('keeps exact totals when votes repeat, are withdrawn and move', async () => {
      // Google's emulators cannot hold events back, so there each arrives once.
      const hold = () => allEmbedded && suite.hold();
      const releaseTwice = () => allEmbedded && suite.release({ duplicated: true });
      const [ada, one, two, id, other] = fresh('ada', 'post', 'post', 'like', 'like');
      await settled(post(ada, one), post(ada, two), like(ada, other, one, 2));
      const totals = async (it) => [
        await get('stars', it),
        (await get('posts', it)).likeCount,
        await get('best', it),
      ];
      await hold();
      await like(ada, id, one, 5);
      await as(ada).remove(path('likes', id));
      await like(ada, id, one, 3);
      await settled(releaseTwice());
      expect(await totals(one)).to.deep.equal([{ count: 2, stars: 5 }, 2, { items: [3, 2] }]);
      await hold();
      await like(ada, id, two, 3);
      await settled(releaseTwice());
      expect(await totals(one)).to.deep.equal([{ count: 1, stars: 2 }, 1, { items: [2] }]);
      expect(await totals(two)).to.deep.equal([{ count: 1, stars: 3 }, 1, { items: [3] }]);
    });

    it('lets no client write a total or a derived field', async () => {
      const [ada, id] = fresh('ada', 'post');
      await settled(post(ada, id));
      expect((await get('posts', id)).likeCount).to.equal(0);
      expect(await allowed(as(ada).update(path('posts', id), { likeCount: 9 }))).to.equal(false);
      expect(
        await allowed(as(ada).set(path('posts', `${id}x`), { user: ada, likeCount: 9 })),
      ).to.equal(false);
      const pretender = { uid: 'firebreak', claims: { provider: 'firebreak', expected: '' } };
      expect(await allowed(as(pretender).set(path('stars', id), { count: 9 }))).to.equal(false);
    });

    it('does not bring back a post that is deleted together with its likes', async () => {
      const [ada, id, one, two] = fresh('ada', 'post', 'like', 'like');
      await settled(post(ada, id), like(ada, one, id), like('bob', two, id));
      await settled(as(ada).batch({ remove: path('posts', id) }, { remove: path('likes', one) }));
      const left = [
        get('posts', id),
        get('likes', two),
        get('stars', id),
        get('best', id),
        get('postViews', id),
      ];
      expect(await Promise.all(left)).to.deep.equal([null, null, null, null, null]);
    });

    it('shows names from private records, and follows renames and membership', async () => {
      const [ada, bob, cy, id] = fresh('ada', 'bob', 'cy', 'post');
      const name = (uid, name) => as(uid).set(path('people', uid), { name });
      const names = async () => (await as(null).get(path('postViews', id))).members;
      await settled(name(bob, 'Bob'), post(ada, id, [bob, cy]));
      expect(await names()).to.deep.equal(['Bob']);
      await settled(name(cy, ' Cy '), name(bob, 'Robert'));
      expect(await names()).to.deep.equal(['Robert', 'Cy']);
      await settled(as(ada).update(path('posts', id), { memberIds: [cy] }));
      expect(await names()).to.deep.equal(['Cy']);
      expect(await allowed(as(ada).get(path('people', cy)))).to.equal(false);
    });

    it('frees a name when its holder takes another', async () => {
      const [ada, bob, first, second] = fresh('ada', 'bob', 'Name', 'Name');
      const take = (uid, handle) =>
        as(uid).batch(
          { set: path('people', uid), to: { name: 'N', handle } },
          { set: path('handles', handle.toLowerCase()), to: { uid } },
        );
      await settled(take(ada, first));
      expect(await allowed(take(bob, first.toUpperCase()))).to.equal(false);
      await settled(take(ada, second));
      await settled(take(bob, first.toUpperCase()));
      const holders = [first, second].map((it) => get('handles', it.toLowerCase()));
      expect(await Promise.all(holders)).to.deep.equal([{ uid: bob }, { uid: ada }]);
    });

    // Only Realtime Database caps the triggers of a write. Firestore needs just a second page.
    const many = database === 'realtime' ? 1001 : 120;

    it(`counts ${many} records and deletes them again with their parent`, async () => {
      const [ada, id] = fresh('ada', 'post');
      await settled(post(ada, id));
      const likes = Array.from({ length: many }, (_, n) => ({
        set: path('likes', `${id}-${n}`),
        to: { user: ada, post: id, stars: 1 },
      }));
      for (let start = 0; start < likes.length; start += 400)
        await admin().batch(...likes.slice(start, start + 400));
      await settled();
      await eventually(async () => expect((await get('posts', id)).likeCount).to.equal(many));
      await settled(as(ada).remove(path('posts', id)));
      await eventually(async () => expect(await get('stars', id)).to.equal(null));
      expect(Object.keys(await list('likes')).filter((it) => it.startsWith(id))).to.deep.equal([]);
    });

    // The next test covers this on the embedded back end, where it can also count and crash.
    if (!allEmbedded) {
      it('updates thousands of entries in pages', async () => {
        const [ada, id] = fresh('ada', 'post');
        const crowded = { user: ada, memberIds: [], audience: 2500, likeCount: 0 };
        await settled(admin().set(path('posts', id), crowded));
        await settled(as(ada).set(path('people', ada), { name: 'Ada' }));
        expect(await get('feeds', '2499', id)).to.deep.equal({ user: ada, author: 'Ada' });
        expect(await drift(database, 'feeds')).to.deep.equal([]);
        await settled(admin().remove(path('posts', id)));
        expect(await get('feeds', '2499', id)).to.equal(null);
      });
    }

    embeddedOnly('updates over 10,000 entries in pages, and resumes after a crash', async () => {
      const [ada, id] = fresh('ada', 'post');
      // Up to 4,000 rows run at once, so an invocation can pass its 10,000 before it hands over.
      const crowded = { user: ada, memberIds: [], audience: 14_500, likeCount: 0 };
      await settled(admin().set(path('posts', id), crowded));
      await suite.resetCounts();
      await suite.startJournal();
      await as(ada).set(path('people', ada), { name: 'Ada' });
      await eventually(async () =>
        expect((await suite.counts())[app.service].admin.write.count).to.be.above(1000),
      );
      expect(await suite.killWorkers()).to.be.above(0);
      await settled();
      expect((await suite.counts()).invocations['us-central1-app-resume']).to.be.above(0);
      expect(await get('feeds', '14499', id)).to.deep.equal({ user: ada, author: 'Ada' });
      const named = (await suite.stopJournal())
        .filter((it) => it.path.startsWith('feeds/') && JSON.stringify(it).includes('"Ada"'))
        .map((it) => it.path);
      const due = Array.from({ length: crowded.audience }, (_, n) => path('feeds', `${n}`, id));
      const written = new Set(named);
      expect(due.filter((it) => !written.has(it))).to.deep.equal([]);
      expect(await drift(database, 'feeds')).to.deep.equal([]);
      await settled(admin().remove(path('posts', id)));
    });
  },
);
