/** A fixture is what a release stored. It is never regenerated: a new format gets a new one. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { firestore, realtime } from 'firebreak';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { rigFor } from '../engine/rig.js';
import { modelIn, RECORDS } from './model-1.js';

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`format 1 on ${database}`, () => {
    const model = modelIn(source);
    const fixture = new URL(`fixtures/${database}-1.json`, import.meta.url);
    const { rows, tasks } = JSON.parse(readFileSync(fixture, 'utf8'));

    /** Holds these rows, whose events have all been lost. */
    function holding(stored) {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries(stored)) rig.set(path, value);
      rig.events.length = 0;
      return rig;
    }

    it('is what the triggers store', async () => {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries(RECORDS)) await rig.write(path, value);
      expect(Object.fromEntries(rig.rows)).to.deep.equal(rows);
    });

    it('opens with nothing for verify to find', async () => {
      const rig = holding(rows);
      let read = 0;
      for (const sweep of scansFor(model, 'verify')) {
        const page = await scanPage(rig.start(), sweep);
        expect(page.findings).to.deep.equal([]);
        read += page.rows;
      }
      expect(read).to.equal(Object.keys(rows).length);
    });

    it('is kept up from its bookkeeping, and leaves none behind', async () => {
      const rig = holding(rows);
      await rig.write('people/ada', { ...rig.get('people/ada'), name: 'Augusta' });
      expect(rig.under('feeds/').map(({ author }) => author)).to.deep.equal(['Augusta', 'Augusta']);
      await rig.write('likes/a', undefined);
      expect(rig.get('posts/p~2F1').likeCount).to.equal(2);
      expect(Object.values(rig.under('best/')[0].items)).to.deep.equal([3, -2]);
      for (const path of ['posts/p~2F1', 'posts/bad', 'people/ada'])
        await rig.write(path, undefined);
      expect([...rig.rows]).to.deep.equal([]);
    });

    it('finishes each task that was left in the queue', async () => {
      for (const { jobs } of tasks) {
        const rig = holding(RECORDS);
        await work(rig.start(), jobs);
        await rig.settle();
        expect(Object.fromEntries(rig.rows)).to.deep.equal(rows);
      }
    });
  });
}
