/** The rows and jobs of views with `through`. Like the other fixtures, these are never regenerated. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { firestore, realtime } from 'firebreak';
import { work } from '../../functions/toolkit/engine/work.js';
import { throughFeature } from '../../functions/toolkit/features/through/through-feature.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { rigFor } from '../engine/rig.js';
import { throughModelIn, WRITES } from './through-model.js';

/** Without the times and the ids, which differ from run to run. */
const comparable = (rows) =>
  JSON.parse(
    JSON.stringify(rows, (key, value) => (key === 'at' || key === 'id' ? typeof value : value)),
  );

/** Otherwise the rows that are kept for a week would have expired. */
const asIfJustStored = (key, value) => (key === 'at' ? Date.now() : value);

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`format 1 of through on ${database}`, () => {
    const model = throughModelIn(source);
    const fixture = new URL(`fixtures/through-${database}-1.json`, import.meta.url);
    const { rows, tasks } = JSON.parse(readFileSync(fixture, 'utf8'), asIfJustStored);
    const entriesIn = (all) => [...all].filter(([path]) => /^(feed|seated)\//.test(path));

    /** Holds the fixture's rows with these changes, whose events have all been lost. */
    function holding(changes = {}) {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries({ ...rows, ...changes }))
        rig.set(path, value ?? undefined);
      rig.events.length = 0;
      return rig;
    }

    it('is what the triggers store', async () => {
      const rig = rigFor(model, database);
      for (const [path, value] of WRITES) await rig.write(path, value);
      expect(comparable(Object.fromEntries(rig.rows))).to.deep.equal(comparable(rows));
    });

    it('opens with nothing for a repair to report', async () => {
      const rig = holding();
      await work(rig.start(), [{ kind: 'repair', sweeps: scansFor(model, 'verify') }]);
      expect(rig.logs).to.deep.equal([]);
    });

    it('is kept up from its bookkeeping', async () => {
      const rig = holding({ 'feed/jo~2Eann/by/ada/all/gone': { title: 'Gone' } });
      await rig.write('people/ada', { name: 'Augusta' });
      expect(rig.get('feed/jo~2Eann/by/ada/all/kept').name).to.equal('Augusta');
      await rig.write('follows/ada/by/jo~2Eann', undefined);
      await rig.write('seats/s1', undefined);
      expect(entriesIn(rig.rows)).to.deep.equal([]);
    });

    it('finishes each task that was left in the queue', async () => {
      for (const { damage, jobs } of tasks) {
        const rig = holding(damage);
        await work(rig.start(), jobs);
        expect(comparable(Object.fromEntries(rig.rows)), jobs[0].kind).to.deep.equal(
          comparable(rows),
        );
      }
      const kinds = tasks.flatMap(({ jobs }) => jobs.map(({ kind }) => kind));
      expect(kinds).to.include.members(Object.keys(throughFeature.jobs));
    });
  });
}
