/** Interleavings that are too rare to leave to the random search. Each tries every store call. */
import { expect } from 'chai';
import { work } from '../../functions/toolkit/engine/work.js';
import { forum } from '../convergence/forum.js';
import { interrupt, rigFor } from './rig.js';

const CALLS = [1, 2, 3, 4, 5, 6, 7, 8];

for (const database of ['realtime', 'firestore']) {
  describe(`races on ${database}`, () => {
    const { full } = forum({ main: database, side: database, views: database });
    const like = { note: 'n', weight: 1, at: 1 };

    /** Handles the next event, with `meanwhile` and all its events in the middle, then retries it. */
    async function race(rig, nth, meanwhile, options?) {
      const event = rig.events.shift();
      let happened = false;
      const once = () => ((happened = true), meanwhile());
      await rig.handle(event, interrupt(nth, once, options)).catch(() => rig.handle(event));
      if (!happened) await meanwhile();
      await rig.settle();
    }

    it('ends at 0 when a record is deleted while a handler is counting it', async () => {
      for (const nth of CALLS) {
        const rig = rigFor(full, database);
        await rig.write('notes/n', { owner: 'a', title: 't' });
        rig.set('likes/l', like);
        await race(rig, nth, () => rig.write('likes/l', undefined));
        expect([rig.get('weights/n'), rig.get('notes/n').likes]).to.deep.equal([undefined, 0]);
      }
    });

    it('does not revive a record that is deleted while its count is being stored', async () => {
      for (let nth = 1; nth <= 20; nth++) {
        const rig = rigFor(full, database);
        await rig.write('notes/n', { owner: 'a', title: 't' });
        rig.set('likes/l', like);
        await race(rig, nth, () => rig.write('notes/n', undefined));
        expect([...rig.rows.keys()]).to.deep.equal([]);
      }
    });

    it("removes an entry that a joined record's handler wrote stale before it died", async () => {
      for (const nth of CALLS) {
        const rig = rigFor(full, database);
        await rig.write('notes/n', { owner: 'a', title: 't', members: { b: 'viewer' } });
        rig.set('users/a', { name: 'Ada' });
        const unshare = () => rig.write('notes/n', { owner: 'a', title: 't' });
        await race(rig, nth, unshare, { crash: true });
        expect(rig.under('lists/')).to.deep.equal([{ owner: 'a', ownerName: 'Ada' }]);
      }
    });

    it('never lets a correction overwrite a newer write, or revive a deleted record', async () => {
      for (const nth of CALLS) {
        for (const newer of [{ name: 'newer' }, undefined]) {
          const rig = rigFor(full, database);
          rig.set('users/a', { name: ' older ' });
          await race(rig, nth, () => rig.set('users/a', newer));
          expect(rig.get('users/a')).to.deep.equal(newer);
        }
      }
    });

    it('recounts a corrupted total exactly, whenever a count comes in between', async () => {
      for (const nth of [1, 2, 3, 4, 5]) {
        const rig = rigFor(full, database);
        await rig.write('likes/l', like);
        rig.set('weights/n', { count: 7, weight: 7 });
        const run = rig.start(interrupt(nth, () => rig.write('likes/m', like)));
        await work(run, [{ kind: 'recount', of: 'weights', group: 'weights/n' }]);
        expect(rig.get('weights/n')).to.deep.equal({ count: 2, weight: 2 });
      }
    });
  });
}

describe('the bound on re-reading', () => {
  it('throws, so that the event is retried, when a record changes before every read', async () => {
    const rig = rigFor(
      forum({ main: 'realtime', side: 'realtime', views: 'realtime' }).plain,
      'realtime',
    );
    let edits = 0;
    const edit = () => rig.set('notes/n', { owner: 'a', title: `title ${edits++}` });
    edit();
    const error = await rig
      .handle(rig.events[0], async (call) => (edit(), call()))
      .catch((it) => it);
    expect(error.message).to.match(/^notes\/n changed during each of 10 attempts/);
  });
});
