import { expect } from 'chai';
import fc from 'fast-check';
import { checkFeedHistory, feedHistories } from './feed-history.js';
import { feeds } from './feeds.js';

/** For a longer search: `HISTORIES=50000 SEED=7 npm test -- test/convergence/split.test.ts`. */
const HISTORIES = Number(process.env.HISTORIES ?? 40);
const seed = Number(process.env.SEED ?? 1);

const READERS = [0, 1, 2].flatMap((uid) => [
  { source: 'follows', id: [0, uid], raw: false, fields: { accepted: true } },
  { source: 'memberships', id: `m${uid + 1}`, raw: false, fields: { team: 0, uid } },
]);
const POST = {
  source: 'posts',
  id: 0,
  raw: false,
  fields: { author: 0, title: 'new', teams: [0] },
};

/** A post goes to three readers, one on each page, while anything else happens. */
const histories = feedHistories.map((it) => ({
  ...it,
  cast: { ...it.cast, users: [...it.cast.users, 'c'] },
  batch: 2,
  earlier: [...it.earlier, ...READERS],
  writes: [POST, ...it.writes],
}));

describe('convergence of a fan-out that is split into key ranges', function () {
  this.timeout(0);

  for (const database of ['realtime', 'firestore']) {
    const model = feeds({ main: database, side: database, views: database });

    it(`holds on ${database}`, async () => {
      let splits = 0;
      const property = fc.asyncProperty(histories, async (history) => {
        const stats = await checkFeedHistory(model, history);
        splits += stats.splits;
      });
      const settings = { seed, numRuns: HISTORIES, includeErrorInReport: true, endOnFailure: true };
      await fc.assert(property, settings);
      expect(splits).to.be.above(HISTORIES / 2);
    });

    it(`is seen to fail on ${database} if a range leaves out the row that it ends with`, async () => {
      const endsEarly = (store) => {
        const shorten = (reader) => ({
          ...reader,
          scan: async (query) =>
            (await reader.scan(query)).filter(({ path }) => path !== query.through),
        });
        const transact = (work) => store.transact((reader) => work(shorten(reader)));
        return { ...shorten(store), transact: store.transact && transact };
      };
      const property = fc.asyncProperty(histories, async (history) => {
        await checkFeedHistory(model, { ...history, start: 'at rest' }, undefined, endsEarly);
      });
      const { errorInstance } = await fc.check(property, { seed, endOnFailure: true });
      expect(errorInstance?.message).to.match(/ended wrong/);
    });
  }
});
