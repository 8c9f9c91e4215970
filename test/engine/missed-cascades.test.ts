import { expect } from 'chai';
import { cascade, defineModel, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { at } from '../support/clients.js';
import { rigFor } from './rig.js';

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`a missed cascade on ${database}`, () => {
    const schema = z.object({ name: z.string() });
    const tags = source('teams/{team}/tags/{tagId}', { schema });
    const pins = source('pins/{team}/{tag}/{id}', { schema });
    const posts = source('teams/{team}/posts/{id}', {
      schema: z.object({ tags: z.record(z.string(), z.boolean()) }),
    });
    const model = defineModel({
      tags,
      pins,
      posts,
      unpin: cascade(tags, { delete: pins, by: 'tag' }),
      untag: cascade(tags, { clear: posts, by: 'tags' }),
    });
    const named = { name: 'x' };
    let rig;
    beforeEach(() => {
      rig = rigFor(model, database);
      rig.set(at(tags, 'red', 'kept'), named);
      rig.set(at(tags, 'blue', 'gone'), named);
    });
    const look = (name) => scanPage(rig.start(), scansFor(model, 'verify', { only: [name] })[0]);

    it('is found by path, under the right parent', async () => {
      const paths = [at(pins, 'red', 'kept', 'p'), at(pins, 'blue', 'gone', 'p')];
      const lost = at(pins, 'red', 'gone', 'p');
      for (const path of [...paths, lost]) rig.set(path, named);
      const { findings, jobs } = await look('unpin');
      expect(findings.map(({ path }) => path)).to.deep.equal([lost]);
      await work(rig.start(), jobs);
      expect([...paths, lost].map(rig.get)).to.deep.equal([named, named, undefined]);
    });

    it('clears each missing id from a map, and no other', async () => {
      rig.set(at(posts, 'red', 'p'), { tags: { kept: true, gone: true, 'a~2Eb': true } });
      await work(rig.start(), (await look('untag')).jobs);
      expect(rig.get(at(posts, 'red', 'p'))).to.deep.equal({ tags: { kept: true } });
    });

    it('spares a record whose parent has come since it was found', async () => {
      rig.set(at(pins, 'red', 'late', 'p'), named);
      const { jobs } = await look('unpin');
      rig.set(at(tags, 'red', 'late'), named);
      await work(rig.start(), jobs);
      expect([jobs.length, rig.get(at(pins, 'red', 'late', 'p'))]).to.deep.equal([1, named]);
    });
  });
}
