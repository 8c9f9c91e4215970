import { expect } from 'chai';
import fc from 'fast-check';
import { checkFeedHistory, feedHistories, pairHistories } from './feed-history.js';
import { feeds } from './feeds.js';
import type { Layout } from './forum.js';

/** For a longer search: `HISTORIES=50000 SEED=7 npm test -- test/convergence/through.test.ts`. */
const HISTORIES = Number(process.env.HISTORIES ?? 500);
const seed = Number(process.env.SEED ?? 1);

const only = (database): Layout => ({ main: database, side: database, views: database });
const MIXED: Layout[] = [
  { main: 'realtime', side: 'firestore', views: 'firestore' },
  { main: 'firestore', side: 'realtime', views: 'realtime' },
  { main: 'firestore', side: 'realtime', views: 'firestore' },
  { main: 'firestore', side: 'firestore', views: 'realtime' },
];

async function search(layout: Layout, numRuns: number) {
  const model = feeds(layout);
  const trouble = { crashes: 0, duplicates: 0, deferrals: 0 };
  const property = fc.asyncProperty(feedHistories, async (history) => {
    const stats = await checkFeedHistory(model, history);
    for (const kind of Object.keys(trouble)) trouble[kind] += stats[kind];
  });
  await fc.assert(property, {
    seed,
    numRuns,
    includeErrorInReport: true,
    endOnFailure: !process.env.SHRINK,
  });
  for (const count of Object.values(trouble)) expect(count).to.be.above(numRuns / 10);
}

/** The first thing that goes wrong with the follows' view when the engine is given a changed store. */
async function mistakeWith(database: string, changeStore) {
  const model = feeds(only(database), 'feed');
  const property = fc.asyncProperty(pairHistories, async (history) => {
    await checkFeedHistory(model, history, undefined, changeStore);
  });
  const { errorInstance } = await fc.check(property, { seed, numRuns: 20_000, endOnFailure: true });
  return errorInstance?.message ?? 'nothing went wrong';
}

/** A store that makes other writes than it is asked to. */
const rewriting = (change) => (store) => ({
  ...store,
  write: (writes) => store.write(writes.flatMap(change)),
  transact:
    store.transact &&
    ((work) =>
      store.transact(async (reader) => {
        const { writes, result } = await work(reader);
        return { writes: writes.flatMap(change), result };
      })),
});

describe('convergence of views with through', function () {
  this.timeout(0);

  for (const database of ['realtime', 'firestore']) {
    it(`holds for follows, teams and memberships on ${database}`, async () => {
      await search(only(database), HISTORIES);
    });

    it(`is seen to fail on ${database} if an unfollow finds only the posts that still exist`, async () => {
      const forgetsDeletedPosts = (store) => ({
        ...store,
        async scan(query) {
          const rows = await store.scan({ ...query, limit: Infinity });
          const isKept = ({ path, value }) => !path.includes('/matches/') || !value.at;
          return rows.filter(isKept).slice(0, query.limit);
        },
      });
      expect(await mistakeWith(database, forgetsDeletedPosts)).to.match(/feed ended wrong/);
    });
  }

  it('is seen to fail if the retry of a fan-out only scans the followers again', async () => {
    const withoutReceipts = rewriting((it) => (it.path.includes('/receipts/') ? [] : it));
    expect(await mistakeWith('realtime', withoutReceipts)).to.match(/feed ended wrong/);
  });

  it('is seen to fail if a fan-out does not hear of an unfollow', async () => {
    const withoutRemovals = rewriting((it) => (it.path.includes('/removals/') ? [] : it));
    expect(await mistakeWith('realtime', withoutRemovals)).to.match(/feed ended wrong/);
  });

  it('is seen to tell a removed follower too much if followers are read before the post', async () => {
    const withEarlyFollowers = (store) => {
      const isFollows = ({ text }) => text.startsWith('follows/');
      const pattern = feeds(only('realtime'), 'feed').declarations.follows.pattern;
      let early;
      return {
        ...store,
        async read(paths) {
          early ??= await store.scan({ pattern, limit: Infinity });
          return store.read(paths);
        },
        async scan(query) {
          if (!isFollows(query.pattern) || !early) return store.scan(query);
          const prefix = query.pattern.text.split('{')[0];
          const rows = early.filter(
            ({ path }) => path.startsWith(prefix) && !(path <= query.after),
          );
          return rows.slice(0, query.limit);
        },
      };
    };
    const model = feeds(only('realtime'), 'feed');
    const property = fc.asyncProperty(pairHistories, async (history) => {
      const error = await checkFeedHistory(model, history, undefined, withEarlyFollowers).catch(
        (it) => it,
      );
      return !/after its reader was removed/.test(error?.message);
    });
    const { failed } = await fc.check(property, { seed, numRuns: 20_000, endOnFailure: true });
    expect(failed).to.equal(true);
  });

  for (const layout of MIXED) {
    it(`holds across the databases: ${JSON.stringify(layout)}`, async () => {
      await search(layout, Math.ceil(HISTORIES / 5));
    });
  }
});
