/** Custom claims on databases in memory: their limits, and what `verify` and `backfill` do about them. */
import { expect } from 'chai';
import { customClaim, defineModel, firestore, realtime } from 'firebreak';
import { refreshStaleToken } from 'firebreak/client';
import { z } from 'zod';
import { work } from '../../functions/toolkit/engine/work.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { memoryAuth } from '../convergence/memory-auth.js';
import { rigFor } from './rig.js';

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`custom claims on ${database}`, () => {
    const roles = source('roles/{id}', { schema: z.object({ uid: z.string(), role: z.string() }) });
    const staff = source('staff/{id}', {
      schema: z.object({ uid: z.string(), org: z.string(), active: z.boolean() }),
    });
    const model = defineModel({
      roles,
      staff,
      role: customClaim('role', { from: roles, user: 'uid', field: 'role' }),
      orgList: customClaim('orgs', {
        from: staff,
        user: 'uid',
        key: 'org',
        when: { active: true },
      }),
    });
    let accounts, rig;
    beforeEach(() => {
      accounts = new Map([['jo.ann', { plan: 'pro' }]]);
      rig = rigFor(model, database, { auth: memoryAuth(accounts) });
    });
    const uid = 'jo.ann';
    const STATUS = 'claims_status/jo~2Eann';
    const join = (id, org = id, active = true) => rig.write(`staff/${id}`, { uid, org, active });
    const logged = (event) => rig.logs.filter((it) => it.event === event);
    async function findings() {
      const found = [];
      for (let scan of scansFor(model, 'verify')) {
        while (scan) {
          const page = await scanPage(rig.start(), scan);
          found.push(
            ...page.findings.map(({ kind, path, fields = [] }) =>
              [kind, path, ...fields].join(' '),
            ),
          );
          scan = page.next;
        }
      }
      return found;
    }
    const maintain = (task) =>
      work(rig.start(), [{ kind: 'repair', sweeps: scansFor(model, task) }]);

    it('keeps a key until its last record has gone, and takes any key as text', async () => {
      await join('a', '__proto__');
      await join('b', '__proto__');
      await join('c', 'idle', false);
      await rig.write('staff/a', undefined);
      expect(JSON.stringify(accounts.get(uid))).to.equal(
        '{"plan":"pro","orgs":{"__proto__":true}}',
      );
      await rig.write('staff/b', undefined);
      expect(accounts.get(uid)).to.eql({ plan: 'pro' });
      expect(rig.under('_firebreak')).to.eql([]);
    });

    it('gives neither of two roles that disagree', async () => {
      await rig.write('roles/a', { uid, role: 'Secret admin' });
      await rig.write('roles/b', { uid, role: 'Secret guest' });
      expect(accounts.get(uid)).to.eql({ plan: 'pro' });
      expect(logged('conflict')[0]).to.include({ declaration: 'role' });
      expect(JSON.stringify(rig.logs)).not.to.include('Secret');
    });

    it('fills exactly 1,000 bytes, and beyond them removes and names the largest claim', async () => {
      await rig.write('roles/a', { uid, role: 'x' });
      await join('a', 'é'.repeat(478) + 'xx');
      expect(Buffer.byteLength(JSON.stringify(accounts.get(uid)))).to.equal(1000);
      await rig.write('roles/a', { uid, role: 'xy' });
      expect(accounts.get(uid)).to.eql({ plan: 'pro', role: 'xy' });
      expect(logged('claims-too-large')[0]).to.deep.include({
        declaration: 'orgList',
        fields: ['orgs'],
      });
      expect(Object.values(rig.get(STATUS).tooLarge)).to.eql(['orgs']);
      expect(await findings()).to.eql([`missing ${STATUS} orgs`]);
    });

    it('finds and repairs claims that were changed by hand, and the status of a deleted user', async () => {
      accounts.set('gone', {});
      await rig.write('roles/gone', { uid: 'gone', role: 'guest' });
      await rig.write('roles/a', { uid, role: 'guest' });
      accounts.delete('gone');
      accounts.set(uid, { role: 'admin' });
      for (let n = 0; n < 120; n++) accounts.set(`user${n}`, {});
      accounts.set('zed', { role: 'admin', plan: 'pro' });
      expect([...new Set(await findings())]).to.have.members([
        `stale ${STATUS} role`,
        'orphaned claims_status/zed role',
        'orphaned claims_status/gone',
      ]);
      await maintain('verify');
      expect([accounts.get(uid), accounts.get('zed')]).to.eql([{ role: 'guest' }, { plan: 'pro' }]);
      expect(await findings()).to.eql([]);
    });

    it('backfills records that are older than the triggers', async () => {
      rig.set('roles/a', { uid, role: 'guest' });
      rig.set('staff/a', { uid, org: 'acme', active: true });
      rig.events.length = 0;
      await maintain('backfill');
      expect(accounts.get(uid)).to.eql({ plan: 'pro', role: 'guest', orgs: { acme: true } });
      expect(await findings()).to.eql([]);
    });

    it('has a client refresh its token only if the claims differ', async () => {
      await join('a');
      await join('b');
      const refreshes = async (claims, status = rig.get(STATUS)) => {
        const calls = [];
        const user = { getIdTokenResult: async (force) => (calls.push(force), { claims }) };
        expect(await refreshStaleToken(user, status)).to.equal(calls.includes(true));
        return calls.includes(true);
      };
      const orgs = { b: true, a: true };
      expect(await refreshes({ orgs, sub: uid })).to.equal(false);
      expect(await refreshes({ orgs: { a: true, b: true } })).to.equal(false);
      expect(await refreshes({ orgs: { a: true } })).to.equal(true);
      expect(await refreshes({ orgs, role: 'admin' })).to.equal(true);
      expect(await refreshes({}, null)).to.equal(false);
    });
  });
}
