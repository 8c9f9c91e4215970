import { expect } from 'chai';
import { anyone, defineModel, firestore, realtime, view } from 'firebreak';
import { z } from 'zod';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { rigFor } from './rig.js';

function modelIn(source) {
  const posts = source('posts/{id}', { schema: z.object({ text: z.string(), copies: z.int() }) });
  const feeds = view('feeds/{n}/{id}', {
    from: posts,
    keys: ({ copies }) => Array.from({ length: copies }, (_, n) => ({ n })),
    value: ({ text }) => ({ text }),
    read: anyone(),
  });
  return defineModel({ posts, feeds });
}

const backfillJobs = ({ model }) => [{ kind: 'repair', sweeps: scansFor(model, 'backfill') }];

describe('the pages of a fan-out', () => {
  it('hold fewer entries when the entries are large', () => {
    const rig = rigFor(modelIn(realtime), 'realtime');
    const pagesFor = (text) => {
      rig.set('posts/p', { text, copies: 100 });
      return jobsFor(rig.start(), rig.events.pop()).map(({ targets }) => targets.length);
    };
    expect(pagesFor('short')).to.deep.equal([100]);
    expect(pagesFor('x'.repeat(50_000))).to.deep.equal([42, 42, 16]);
  });

  describe('that Firestore finds too large', () => {
    async function handleWithRoomFor(most, jobsOf = jobsFor) {
      const rig = rigFor(modelIn(firestore), 'firestore');
      const store = await rig.start().store('firestore');
      const tooBig = new Error('Transaction too big.');
      const cramped = {
        ...store,
        isTooLarge: (error) => error === tooBig,
        transact: (stage) =>
          store.transact(async (reader) => {
            const commit = await stage(reader);
            if (commit.writes.length > most) throw tooBig;
            return commit;
          }),
      };
      const run = new Run({ ...rig.start(), store: async () => cramped });
      rig.set('posts/p', { text: 't', copies: 11 });
      await work(run, jobsOf(run, rig.events.pop()));
      return rig.under('feeds/');
    }

    it('are halved until they fit', async () => {
      expect(await handleWithRoomFor(2)).to.have.length(11);
    });

    it('are halved in a backfill too', async () => {
      expect(await handleWithRoomFor(2, backfillJobs)).to.have.length(11);
    });

    it('fail, to be retried, if not even one entry fits', async () => {
      expect(await handleWithRoomFor(0).catch(String)).to.equal('Error: Transaction too big.');
    });
  });
});
