/** What `erase`, and `verify` before a backfill, do about custom claims, and where a command may set them. */
import { expect } from 'chai';
import { accounts, cascade, customClaim, defineModel, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { commandAuth } from '../../scripts/maintenance/auth-access.js';
import { beforeBackfill } from '../../scripts/maintenance/before-backfill.js';
import { erase } from '../../scripts/maintenance/erase.js';
import { memoryAuth } from '../convergence/memory-auth.js';
import { rigFor } from '../engine/rig.js';

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`the commands and custom claims on ${database}`, () => {
    const roles = source('roles/{uid}', { schema: z.object({ role: z.string() }) });
    const model = defineModel({
      roles,
      role: customClaim('role', { from: roles, user: 'uid', field: 'role' }),
      eraseRoles: cascade(accounts, { delete: roles, by: 'uid' }),
    });
    let users, rig;
    beforeEach(() => {
      users = new Map(['ann', 'bob'].map((uid) => [uid, { role: 'admin', plan: 'pro' }]));
      rig = rigFor(model, database, { auth: memoryAuth(users) });
    });
    const target = (writes) => ({
      model,
      writes,
      run: rig.start(),
      limiter: { perSecond: Infinity, ready() {} },
    });

    it("erase removes a user's claim, and its dry run does not", async () => {
      await rig.write('roles/ann', { role: 'admin' });
      await erase(target(false), ['ann']);
      expect(users.get('ann')).to.have.property('role');
      await erase(target(true), ['ann']);
      expect([users.get('ann'), rig.under('_firebreak')]).to.eql([{ plan: 'pro' }, []]);
      users.delete('ann');
      await erase(target(true), ['ann']);
      expect([...rig.rows]).to.eql([]);
    });

    it('verify names only the claims that the first backfill would change', async () => {
      rig.set('roles/ann', { role: 'admin' });
      const { run } = (await beforeBackfill(target(false), [model.declarations.role])).target;
      const scan = scansFor(model, 'verify').find(({ part }) => part === 'accounts');
      expect((await scanPage(run, scan)).findings).to.eql([
        { kind: 'orphaned', database, path: 'claims_status/bob', fields: ['role'] },
      ]);
    });
  });
}

describe("a command's access to Authentication", () => {
  const saved = process.env;
  afterEach(() => void (process.env = saved));
  const authFor = (writes) =>
    commandAuth({ destination: { projectId: 'demo-real' }, writes, meter() {} });

  it('is refused if it would go elsewhere than the databases, or write in a dry run', async () => {
    process.env = { ...saved, FIREBASE_AUTH_EMULATOR_HOST: '127.0.0.1:9099' };
    expect(await authFor(true).readClaims('ann').catch(String)).to.include('points at an emulator');
    expect(await authFor(false).writeClaims('ann', {}).catch(String)).to.include('may not write');
  });
});
