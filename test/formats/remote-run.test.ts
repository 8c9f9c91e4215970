/** The fixtures hold a `verify --repair --remote` that was stopped halfway. They are never regenerated. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { modelOn, remoteRig } from '../maintenance/remote-rig.js';

for (const database of ['realtime', 'firestore']) {
  describe(`a remote run of format 1 on ${database}`, () => {
    const fixture = new URL(`fixtures/remote-run-${database}-1.json`, import.meta.url);
    const { rows, tasks } = JSON.parse(readFileSync(fixture, 'utf8'));

    function opened() {
      const rig = remoteRig(modelOn(database));
      for (const [path, value] of Object.entries(rows)) rig.memories[database].set(path, value);
      return rig;
    }

    it('goes on from its rows and its queued tasks, and gives the whole report', async () => {
      const rig = opened();
      rig.queue.push(...tasks);
      await rig.play();
      const { status, found, unmended } = await rig.report();
      expect(status).to.equal('done');
      const cards = found.findings.map(({ path }) => path).filter((it) => it.startsWith('cards/'));
      expect(cards).to.eql([0, 1, 2, 3, 4, 5].map((n) => `cards/p${n}`));
      expect(unmended.findings).to.eql([]);
      expect(rig.memories[database].rows.get('cards/p5')).to.eql({ title: 'Post 5' });
      expect(rig.memories[database].rows.get('topics/news')).to.eql({ count: 6 });
    });

    it('is refused if a newer Firebreak wrote it', async () => {
      const rig = opened();
      const path = '_firebreak/runs/run/state';
      rig.memories[database].set(path, { ...rows[path], format: 2 });
      const error = await rig.start('repair').catch((it) => it);
      expect(error.message).to.include('written by a newer Firebreak');
    });
  });
}
