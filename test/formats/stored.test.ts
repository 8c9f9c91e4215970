/** A fixture is what a release stored. It is never regenerated: a new format gets a new one. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { firestore, realtime } from 'firebreak';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { rigFor } from '../engine/rig.js';
import { modelIn, RECORDS } from './model-1.js';

/** No query finds this post, whose owner's id has two spellings. So its entries share a link. */
const LINKED = { 'posts/linked': { owner: 'jo.ann', readers: { ada: true, bo: true } } };

/** Format 2 differs from format 1 only in the links of views on Firestore. */
const FIXTURES = [
  { format: 1, database: 'realtime', records: RECORDS },
  { format: 1, database: 'firestore', records: RECORDS },
  { format: 2, database: 'firestore', records: { ...RECORDS, ...LINKED } },
];

for (const { format, database, records } of FIXTURES) {
  describe(`format ${format} on ${database}`, () => {
    const model = modelIn({ realtime, firestore }[database]);
    const fixture = new URL(`fixtures/${database}-${format}.json`, import.meta.url);
    const { rows, tasks } = JSON.parse(readFileSync(fixture, 'utf8'));
    const hasFormerLinks = format === 1 && database === 'firestore';
    const storedToday = Object.fromEntries(
      Object.entries(rows).filter(([path]) => !(hasFormerLinks && path.includes('/links/'))),
    );

    /** Holds these rows, whose events have all been lost. */
    function holding(stored) {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries(stored)) rig.set(path, value);
      rig.events.length = 0;
      return rig;
    }

    it(`is what the triggers store${hasFormerLinks ? ', apart from its links' : ''}`, async () => {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries(records)) await rig.write(path, value);
      expect(Object.fromEntries(rig.rows)).to.deep.equal(storedToday);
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
      expect(rig.under('feeds/').flatMap(({ author }) => author ?? [])).to.deep.equal([
        'Augusta',
        'Augusta',
      ]);
      await rig.write('likes/a', undefined);
      expect(rig.get('posts/p~2F1').likeCount).to.equal(2);
      expect(Object.values(rig.under('best/')[0].items)).to.deep.equal([3, -2]);
      for (const path of ['posts/p~2F1', 'posts/bad', 'posts/linked', 'people/ada'])
        await rig.write(path, undefined);
      expect([...rig.rows]).to.deep.equal([]);
    });

    it('leaves no link behind when a post goes before anything has followed it', async () => {
      const rig = holding(rows);
      for (const path of ['posts/p~2F1', 'posts/linked']) await rig.write(path, undefined);
      expect(rig.under('_firebreak/links/')).to.deep.equal([]);
    });

    it("is brought to today's form by a repair", async () => {
      const rig = holding(rows);
      await work(rig.start(), [{ kind: 'repair', sweeps: scansFor(model, 'verify') }]);
      expect(Object.fromEntries(rig.rows)).to.deep.equal(storedToday);
    });

    it('finishes each task that was left in the queue', async () => {
      for (const { jobs } of tasks) {
        const rig = holding(records);
        await work(rig.start(), jobs);
        await rig.settle();
        expect(Object.fromEntries(rig.rows)).to.deep.equal(storedToday);
      }
    });
  });
}
