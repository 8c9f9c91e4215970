/** The rows and jobs of custom claims and expiry, as they were first stored. The fixture is never regenerated. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { customClaim, defineModel, expire, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { work } from '../../functions/toolkit/engine/work.js';
import { memoryAuth } from '../convergence/memory-auth.js';
import { rigFor } from '../engine/rig.js';

const fixture = new URL('fixtures/claims-and-expiry-1.json', import.meta.url);
const { rows, claimsTask, expireTask } = JSON.parse(readFileSync(fixture, 'utf8'));

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`format 1 of custom claims and expiry on ${database}`, () => {
    const staff = source('staff/{id}', { schema: z.object({ uid: z.string(), role: z.string() }) });
    const notes = source('notes/{id}', { schema: z.object({ at: z.number(), room: z.string() }) });
    const model = defineModel({
      staff,
      notes,
      orgs: customClaim('orgs', { from: staff, user: 'uid', key: 'id', field: 'role' }),
      old: expire(notes, { by: 'at', keepNewest: 1, per: 'room' }),
    });
    let accounts, rig;
    beforeEach(() => {
      accounts = new Map([['jo.ann', {}]]);
      rig = rigFor(model, database, { auth: memoryAuth(accounts) });
    });

    it('is what the triggers store', async () => {
      await rig.write('staff/acme', rows['staff/acme']);
      expect(Object.fromEntries(rig.rows)).to.eql(rows);
    });

    it('sets claims from the stored parts, for a task that was left in the queue', async () => {
      for (const [path, value] of Object.entries(rows)) rig.set(path, value);
      await work(rig.start(), claimsTask.jobs);
      expect(accounts.get('jo.ann')).to.eql({ orgs: { acme: 'lead' } });
    });

    it('goes on from the cursor of an expiry that was left in the queue', async () => {
      for (const [id, at] of Object.entries({ a: 1, b: 3, c: 2 })) {
        rig.set(`notes/${id}`, { at: at * 1e12, room: 'main' });
      }
      await work(rig.start(), expireTask.jobs);
      expect([...rig.rows.keys()]).to.eql(['notes/a', 'notes/b']);
    });
  });
}
