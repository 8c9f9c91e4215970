import { expect } from 'chai';
import fc from 'fast-check';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { checkPollHistory, pollHistories, polls, ratingHistories } from './polls.js';

/** For a longer search: `HISTORIES=50000 SEED=7 npm test -- test/convergence/polls.test.ts`. */
const HISTORIES = Number(process.env.HISTORIES ?? 60);
const seed = Number(process.env.SEED ?? 1);

async function search(layout, numRuns: number) {
  let crashes = 0;
  const property = fc.asyncProperty(pollHistories, async (history) => {
    crashes += (await checkPollHistory(polls(layout, '', history.only), history)).crashes;
  });
  const endOnFailure = !process.env.SHRINK;
  await fc.assert(property, { seed, numRuns, includeErrorInReport: true, endOnFailure });
  expect(crashes).to.be.above(numRuns / 10);
}

/** Reads the ranks only when a mark changes, and not once the record's new ranks are stored. */
const withoutExtremesJobs = (run, change) =>
  work(
    run,
    jobsFor(run, change).map((job) => (job.kind === 'reconcile' ? { ...job, next: [] } : job)),
  );

describe('convergence of statistics, and of derived fields that read each other', function () {
  this.timeout(0);

  for (const [main, other] of [
    ['realtime', 'firestore'],
    ['firestore', 'realtime'],
  ]) {
    it(`holds on ${main}`, () => search({ main, side: main }, HISTORIES));

    it(`holds from ${main} to ${other}`, () =>
      search({ main, side: other }, Math.ceil(HISTORIES / 5)));

    it(`holds on ${main} while the least and greatest keep changing`, async () => {
      const model = polls({ main, side: main }, '', ['results']);
      const property = fc.asyncProperty(ratingHistories, async (history) => {
        await checkPollHistory(model, history);
      });
      await fc.assert(property, { seed, numRuns: HISTORIES, includeErrorInReport: true });
    });

    it(`is seen to fail on ${main} if only a count updates the least and greatest`, async () => {
      const model = polls({ main, side: main }, '', ['results']);
      const property = fc.asyncProperty(ratingHistories, async (history) => {
        await checkPollHistory(model, history, withoutExtremesJobs);
      });
      const { errorInstance } = await fc.check(property, {
        seed,
        numRuns: 200,
        endOnFailure: true,
      });
      expect(errorInstance?.actual).to.have.property('results/a');
    });
  }
});
