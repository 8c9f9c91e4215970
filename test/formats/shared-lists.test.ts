/** The prefixed keys of views that share a list. Like the other fixtures, these are never regenerated. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { defineModel, firestore, realtime, self, view } from 'firebreak';
import { z } from 'zod';
import { work } from '../../functions/toolkit/engine/work.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { rigFor } from '../engine/rig.js';

/** Changing this model changes what the fixtures mean. */
function modelIn(source) {
  const schema = z.object({ to: z.string() });
  const likes = source('likes/{id}', { schema });
  const replies = source('replies/{id}', { schema });
  const options = {
    keys: ({ to }) => ({ uid: to }),
    value: (_, { id }) => ({ id }),
    read: self('uid'),
  };
  return defineModel({
    likes,
    replies,
    inboxLikes: view('inbox/{uid}/items/like-{id}', { ...options, from: likes }),
    inboxReplies: view('inbox/{uid}/items/reply_{id}', { ...options, from: replies }),
  });
}

/** Both sources have the id 7. One id needs encoding, and one starts with its view's prefix. */
const WRITES = [
  ['likes/7', { to: 'ann' }],
  ['replies/7', { to: 'ann' }],
  ['likes/a~2Eb', { to: 'jo.ann' }],
  ['likes/like-8', { to: 'ann' }],
];

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`format 1 of views that share a list on ${database}`, () => {
    const model = modelIn(source);
    const fixture = new URL(`fixtures/shared-lists-${database}-1.json`, import.meta.url);
    const { rows } = JSON.parse(readFileSync(fixture, 'utf8'));

    function holdingFixture() {
      const rig = rigFor(model, database);
      for (const [path, value] of Object.entries(rows)) rig.set(path, value);
      rig.events.length = 0;
      return rig;
    }

    it('is what the triggers store', async () => {
      const rig = rigFor(model, database);
      for (const [path, value] of WRITES) await rig.write(path, value);
      expect(Object.fromEntries(rig.rows)).to.deep.equal(rows);
    });

    it('opens with nothing for a repair to report or change', async () => {
      const rig = holdingFixture();
      await work(rig.start(), [{ kind: 'repair', sweeps: scansFor(model, 'verify') }]);
      expect([rig.logs, Object.fromEntries(rig.rows)]).to.deep.equal([[], rows]);
    });

    it("loses only a view's own entries when its records go", async () => {
      const rig = holdingFixture();
      for (const [path] of WRITES) if (path.startsWith('likes/')) await rig.write(path, undefined);
      const entries = [...rig.rows.keys()].filter((path) => path.startsWith('inbox/'));
      expect(entries).to.deep.equal(['inbox/ann/items/reply_7']);
    });
  });
}
