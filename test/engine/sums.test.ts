/** Sums of fractions, and the order of timestamps, through the real stores. */
import { expect } from 'chai';
import fc from 'fast-check';
import { Timestamp } from 'firebase-admin/firestore';
import { anyone, defineModel, derivedField, firestore, latest, realtime, total } from 'firebreak';
import { z } from 'zod';
import { World } from '../convergence/world.js';
import { DATABASES, startDatabases } from '../maintenance/databases.js';
import { rigFor } from './rig.js';

function ratingsIn(database, amount = (vote) => vote.stars) {
  const source = { realtime, firestore }[database];
  const posts = source('posts/{postId}', {
    schema: z.object({ title: z.string(), stars: z.number().optional() }),
  });
  const votes = source('votes/{voteId}', {
    schema: z.object({ post: z.string(), stars: z.any().optional() }),
  });
  const byPost = { from: votes, keys: (vote) => ({ postId: vote.post }) };
  return defineModel({
    posts,
    votes,
    ratings: total('ratings/{postId}', { ...byPost, sum: { stars: amount }, read: anyone() }),
    postStars: derivedField(posts, 'stars', { ...byPost, sum: amount }),
  });
}

const vote = (stars) => ({ post: 'p', stars });

describe('totals and latest views of inexact numbers', () => {
  let databases;
  before(async () => (databases = await startDatabases()));
  after(() => databases.close());

  for (const database of DATABASES) {
    it(`adds and removes fractions exactly on ${database}`, async () => {
      const model = ratingsIn(database);
      databases.loadRules(model);
      await databases.write(model, database, { 'posts/p': { title: 't' } });
      for (const [id, stars, count, sum] of [
        ['a', 0.1, 1, 0.1],
        ['b', 0.2, 2, 0.3],
        ['c', 4.5, 3, 4.8],
        ['c', 4.7, 3, 5],
        ['c', 4, 3, 4.3],
        ['c', undefined, 2, 0.3],
        ['c', 1e15, 3, 1e15],
        ['c', undefined, 2, 0.3],
        ['a', -1 / 3, 2, -0.133333],
        ['b', undefined, 1, -0.333333],
        ['a', undefined, 0, 0],
      ]) {
        await databases.write(model, database, { [`votes/${id}`]: stars && vote(stars) });
        const entry = count ? { count, stars: sum } : undefined;
        expect(await databases.get(database, 'ratings/p')).to.deep.equal(entry);
        expect(await databases.get(database, 'posts/p')).to.deep.equal({ title: 't', stars: sum });
      }
    });

    it(`ends at the exact sum although handlers repeat, race and crash on ${database}`, async () => {
      const millionths = fc.oneof(
        fc.integer({ min: -1e12, max: 1e12 }),
        fc.nat(9).map((it) => it * 1e6),
      );
      const writes = fc.array(fc.tuple(fc.nat(3), fc.option(millionths)), { maxLength: 12 });
      const model = ratingsIn(database);
      const property = fc.asyncProperty(writes, fc.nat(), async (history, seed) => {
        const world = new World(model, seed);
        const memory = world.memories[database];
        await world.play([
          () => memory.set('posts/p', { title: 't' }),
          ...history.map(
            ([id, it]) =>
              () =>
                memory.set(`votes/${id}`, it === null ? undefined : vote(it / 1e6)),
          ),
        ]);
        const kept = [...new Map(history).values()].filter((it) => it !== null);
        const stars = kept.reduce((sum, it) => sum + it, 0) / 1e6;
        const entry = kept.length > 0 ? { count: kept.length, stars } : undefined;
        expect(memory.rows.get('ratings/p')).to.deep.equal(entry);
        expect(memory.rows.get('posts/p').stars).to.equal(stars);
      });
      await fc.assert(property, { seed: 1, numRuns: 150 });
    });

    it(`counts a record whose amount cannot be summed, and logs it, on ${database}`, async () => {
      const amounts = [
        () => undefined,
        () => NaN,
        () => Infinity,
        () => 2 ** 60,
        () => '4',
        (it) => it.no.such,
      ];
      for (const amount of amounts) {
        const rig = rigFor(
          ratingsIn(database, (it) => it.stars ?? amount(it)),
          database,
        );
        await rig.write('votes/a', vote(1.5));
        await rig.write('votes/b', { post: 'p' });
        expect(rig.get('ratings/p')).to.deep.equal({ count: 2, stars: 1.5 });
        const line = rig.logs.find(({ declaration }) => declaration === 'ratings');
        expect(line).to.include({ event: 'underived', path: 'votes/b' });
        expect(line.reason).to.include('the sum "stars"');
      }
    });

    it(`orders timestamps within one millisecond, in a view on ${database}`, async () => {
      const posts = firestore(`${database}Log/{id}`, { schema: z.object({ at: z.date() }) });
      const recent = latest('recent/{all}', {
        from: posts,
        keys: () => ({ all: 'all' }),
        by: (post) => post.at,
        count: 3,
        value: (_, { id }) => id,
        in: database,
        read: anyone(),
      });
      const model = defineModel({ posts, recent });
      databases.loadRules(model);
      const times = new Map();
      const write = async (id, microseconds) => {
        times.set(id, microseconds);
        const at = microseconds && new Timestamp(1_700_000_000, microseconds * 1000);
        await databases.write(model, 'firestore', { [`${database}Log/${id}`]: at && { at } });
        const newest = [...times]
          .filter(([, it]) => it)
          .sort((a, b) => b[1] - a[1])
          .slice(0, 3);
        const { items } = await databases.get(database, 'recent/all');
        expect(Object.values(items)).to.deep.equal(newest.map(([name]) => name));
      };
      for (let index = 1; index <= 28; index++)
        await write(`r${index}`, 1000 + ((index * 37) % 400));
      await write('r1', 1499);
      await write('later', 1501);
      await write('earlier', 499);
      await write('r1', undefined);
    });
  }
});
