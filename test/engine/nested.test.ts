/** Sources and views below a source. */
import { expect } from 'chai';
import { z } from 'zod';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { costsOf } from '../../scripts/plan/costs.js';
import { useServedRig } from './served-rig.js';

const read = f.anyone();
const text = z.object({ text: z.string() });

for (const database of ['realtime', 'firestore'] as const) {
  describe(`declarations below a source on ${database}`, () => {
    const open = useServedRig(database);
    const teams = f[database]('teams/{team}', { schema: text });
    const users = f[database]('users/{uid}', {
      // Loose, so that a view would get the nested data if the engine took it for a field.
      schema: z.looseObject({
        name: z.string().trim(),
        team: z.string().optional(),
        unread: z.int().optional(),
      }),
      owner: 'uid',
    });
    const inbox = f[database]('users/{uid}/inbox/{id}', { schema: text });
    const model = f.defineModel({
      teams,
      users,
      inbox,
      cards: f.view('cards/{uid}', { from: users, value: (it) => ({ ...it, unread: null }), read }),
      previews: f.view('users/{uid}/previews/{id}', {
        from: inbox,
        value: (it) => ({ text: it.text }),
        join: { to: f.join(users, { by: 'uid', value: ({ name }) => name }) },
        read,
      }),
      counts: f.total('users/{uid}/stats/inbox', { from: inbox, read }),
      unread: f.derivedField(users, 'unread', { from: inbox }),
      disband: f.cascade(teams, { delete: users, by: 'team' }),
    });
    const MESSAGE = 'users/ann/inbox/m1';
    const hi = { text: 'Hi' };

    it("cost the parent's trigger nothing", async () => {
      const rig = open(model);
      await rig.write({ 'users/ann': { name: 'Ann' } });
      await rig.put({ [MESSAGE]: hi, 'users/bob/inbox/m1': hi });
      const events = (await rig.changes()).filter(({ source }) => source === users);
      expect(events).to.have.length(database === 'realtime' ? 2 : 0);
      expect(events.flatMap((it) => jobsFor(rig.run(), it))).to.deep.equal([]);
      const planned = costsOf(model).filter(({ change }) => change === 'nested');
      expect(planned.map(({ source }) => source)).to.deep.equal(events[0] ? ['users'] : []);
    });

    it('stay as they are when the parent is corrected, counted or ingested', async () => {
      const rig = open(model);
      await rig.put({ 'users/ann': { name: ' Ann ' } });
      await rig.write({ [MESSAGE]: hi });
      expect(await rig.get('users/ann')).to.include({ name: 'Ann', unread: 1 });
      expect(await rig.get('cards/ann')).to.have.property('name', 'Ann');
      expect(await rig.get('cards/ann')).not.to.have.any.keys('inbox', 'previews', 'stats');
      expect(await rig.get('users/ann/stats/inbox')).to.deep.equal({ count: 1 });

      const send = () => ingest(rig.run(), users, [{ uid: 'ann', name: 'Anna' }]);
      expect((await send())[0].status).to.equal('updated');
      expect((await send())[0].status).to.equal('unchanged');
      await rig.settle();
      expect(await rig.get(MESSAGE)).to.deep.equal(hi);
      expect(await rig.get('users/ann/previews/m1')).to.deep.equal({ ...hi, to: 'Anna' });
      expect(await rig.scan('verify')).to.deep.equal([]);
    });

    it('make no parent record, in triggers, backfill or verify', async () => {
      const rig = open(model);
      await rig.put({ 'users/bob': { name: 'Bob' } });
      await rig.put({ [MESSAGE]: hi, 'users/abe/inbox/m1': hi });
      expect(await rig.scan('verify', ['cards'])).to.deep.equal(['missing cards/bob']);
      await rig.scan('backfill');
      await rig.settle();
      expect(await rig.get('cards/bob')).to.have.property('name', 'Bob');
      expect(await rig.get('cards/ann')).to.equal(undefined);
      expect((await rig.get('users/ann'))?.unread).to.equal(undefined);
      expect(await rig.get('users/ann/previews/m1')).to.deep.equal(hi);
      expect(await rig.scan('verify')).to.deep.equal([]);
    });

    const fate = database === 'realtime' ? 'stay' : 'go, as all subcollections do,';
    it(`${fate} when a cascade deletes the parent`, async () => {
      const rig = open(model);
      await rig.write({ 'teams/t1': hi, 'users/ann': { name: 'Ann', team: 't1' } });
      await rig.write({ [MESSAGE]: hi });
      await rig.write({ 'teams/t1': undefined });
      expect((await rig.get('users/ann'))?.name).to.equal(undefined);
      expect(await rig.get('cards/ann')).to.equal(undefined);
      expect(await rig.get(MESSAGE)).to.deep.equal(database === 'realtime' ? hi : undefined);
    });

    it('go with the parent if a cascade says so', async () => {
      const rig = open(
        f.defineModel({ users, inbox, tidy: f.cascade(users, { delete: inbox, by: 'uid' }) }),
      );
      await rig.write({ 'users/ann': { name: 'Ann' } });
      await rig.write({ [MESSAGE]: hi });
      await rig.write({ [database === 'realtime' ? 'users/ann/name' : 'users/ann']: undefined });
      expect(await rig.get(MESSAGE)).to.equal(undefined);
    });
  });
}

describe('a declaration below a source on Realtime Database', () => {
  const build = (parent, child = {}, path = 'users/{user}/inbox/{id}') =>
    compileRules(
      f.defineModel({
        users: f.realtime('users/{uid}', { schema: text, ...parent }),
        inbox: f.realtime(path, { schema: text, ...child }),
      }),
    );

  it('is refused where it cannot be told from the record', () => {
    expect(() => build({}, {}, 'users/{uid}/{id}')).to.throw(/Continue with a name/);
    expect(() => build({}, {}, 'users/{uid}/text/{id}')).to.throw(/Remove the field "text"/);
    expect(() => build({ subtree: true })).to.throw(/Remove subtree/);
    expect(() => build({ schema: z.string() })).to.throw(/Only an object/);
    expect(() => build({ schema: z.looseObject({}) })).to.throw(/Declare a required field/);
  });

  const [mine, theirs] = [f.self('uid'), f.self('user')];
  const reads = [
    ['closed', { read: mine }, {}, false],
    ['open to fewer users', { read: f.signedIn() }, { list: theirs }, false],
    ['closed to signed-out users', { read: f.anyone() }, { list: f.signedIn() }, false],
    ['read only by id', { read: mine }, { read: theirs }, false],
    ['listed with a limit', { read: mine }, { list: theirs.limit(5) }, false],
    ['open by its own field', { read: f.owner('text') }, { list: f.owner('text') }, false],
    ['closed to one of two', { list: [f.claim('a'), f.claim('b')] }, { list: f.claim('a') }, false],
    ['open to the same users', { read: mine }, { list: theirs }, true],
    ['open to more users', { read: [mine, f.owner('text')] }, { list: f.signedIn() }, true],
  ] as const;
  for (const [title, outer, inner, builds] of reads) {
    it(`${builds ? 'builds' : 'is refused'} under a readable parent if it is ${title}`, () => {
      const attempt = () => build({ allow: outer }, { allow: inner });
      if (builds) attempt();
      else expect(attempt).to.throw(/also reads all that lies below it, and inbox/);
    });
  }
});
