/** The rows behind counts by option, averages, and least and greatest values. The fixture is never regenerated. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { work } from '../../functions/toolkit/engine/work.js';
import { rigFor } from '../engine/rig.js';
import { RECORDS, statisticsIn } from './statistics-1.js';

const fixture = JSON.parse(
  readFileSync(new URL('fixtures/statistics-1.json', import.meta.url), 'utf8'),
);

for (const database of ['realtime', 'firestore']) {
  describe(`the format of statistics on ${database}`, () => {
    const [model, rows] = [statisticsIn(database), fixture[database]];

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

    it('is kept up from its bookkeeping, and leaves none behind', async () => {
      const rig = holding(rows);
      await rig.write('answers/a', undefined);
      expect(rig.get('results/p')).to.deep.include({ votes: { 'n~2Fa': 1 }, rating: 4, worst: 4 });
      expect(rig.get('polls/p').worst).to.equal(4);
      for (const path of Object.keys(RECORDS)) await rig.write(path, undefined);
      expect([...rig.rows]).to.deep.equal([]);
    });

    it('finishes a task that was left in the queue', async () => {
      const rig = holding({ ...rows, 'results/p': { ...rows['results/p'], best: 99 } });
      await work(rig.start(), fixture.jobs);
      expect(Object.fromEntries(rig.rows)).to.deep.equal(rows);
    });
  });
}
