/** Records that are a scalar or a map, through the engine. */
import { expect } from 'chai';
import { z } from 'zod';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { imported } from '../import/rig.js';
import { rigFor } from './rig.js';

const read = f.anyone();

function rigWith(declarations, database = 'realtime') {
  const model = f.defineModel(declarations);
  compileRules(model);
  return rigFor(model, database);
}

describe('a record that is a scalar', () => {
  it('feeds views, totals, latest, joins and derived fields, and goes with its parent', async () => {
    const posts = f.realtime('posts/{post}', {
      schema: z.object({ title: z.string(), likes: z.int().optional() }),
    });
    const names = f.realtime('names/{uid}', { schema: z.string().trim() });
    const likes = f.realtime('likes/{post}/{uid}', { schema: z.date() });
    const rig = rigWith({
      posts,
      names,
      likes,
      liked: f.view('liked/{uid}/{post}', {
        from: likes,
        value: (at) => ({ year: at.getUTCFullYear() }),
        join: { name: f.join(names, { by: 'uid', value: (name) => name }) },
        read,
      }),
      counts: f.total('counts/{uid}', { from: likes, read }),
      last: f.latest('last/{post}', {
        from: likes,
        count: 1,
        by: (at) => at,
        value: (_, { uid }) => uid,
        read,
      }),
      likeCount: f.derivedField(posts, 'likes', { from: likes }),
      gone: f.cascade(posts, { delete: likes, by: 'post' }),
    });
    await rig.write('posts/p1', { title: 'One' });
    await rig.write('names/ann', ' Ann ');
    await rig.write('likes/p1/ann', 0);
    await rig.write('likes/p1/bob', 1_700_000_000_000);
    expect(rig.get('names/ann')).to.equal('Ann');
    expect(rig.get('liked/ann/p1')).to.deep.equal({ year: 1970, name: 'Ann' });
    expect(rig.get('counts/ann')).to.deep.equal({ count: 1 });
    expect(rig.get('last/p1')).to.deep.equal({ items: { 0: 'bob' } });
    expect(rig.get('posts/p1').likes).to.equal(2);
    await rig.write('posts/p1', undefined);
    expect(['likes/', 'liked/', 'counts/', 'last/'].flatMap(rig.under)).to.deep.equal([]);
  });

  for (const value of [false, 0, '']) {
    it(`is a record even if it is ${JSON.stringify(value)}`, async () => {
      const flags = f.realtime('flags/{id}', { schema: z.literal([false, 0, '']) });
      const copies = f.view('copies/{id}', { from: flags, value: (it) => it, read });
      const rig = rigWith({ flags, copies });
      const outcomes = await ingest(rig.start(), flags, [{ id: 'a', value }]);
      await rig.settle();
      expect(outcomes).to.deep.equal([{ status: 'created', path: 'flags/a' }]);
      expect(rig.get('copies/a')).to.equal(value);
    });
  }

  it('is a violation if it is of another kind', async () => {
    const follows = f.realtime('follows/{uid}', { schema: z.literal(true), owner: 'uid' });
    const copies = f.view('copies/{uid}', { from: follows, value: (it) => it, read });
    const rig = rigWith({ follows, copies });
    await rig.write('follows/ann', { since: 1 });
    expect(rig.get('follows/ann')).to.deep.equal({ since: 1 });
    expect(rig.get('copies/ann')).to.equal(undefined);
    expect(rig.under('violations/ann')[0].problems[0].field).to.equal('');
  });

  it('can be PII, which no view for others receives', async () => {
    const schema = f.pii(z.email(), 'mask');
    const emails = f.realtime('emails/{uid}', { schema, owner: 'uid' });
    const copies = f.view('copies/{uid}', { from: emails, value: (it) => ({ it, n: 1 }), read });
    const rig = rigWith({ emails, copies });
    await rig.write('emails/ann', 'ann@example.com');
    expect(rig.get('emails/ann')).to.equal('a•••@example.com');
    expect(rig.get('copies/ann')).to.deep.equal({ n: 1 });
    const open = f.realtime('emails/{uid}', { schema, allow: { read } });
    expect(() => f.defineModel({ open })).to.throw(/it holds PII \(its value\)/);
    const dropped = f.realtime('emails/{uid}', { schema: f.pii(z.email()) });
    expect(() => f.defineModel({ dropped })).to.throw(/the whole schema is tagged/);
  });

  it('cannot be trusted by a grant if users choose it', () => {
    const allow = { update: f.self('uid') };
    const roles = f.realtime('roles/{uid}', { schema: z.enum(['admin', 'guest']), allow });
    const admin = f.via(roles, { uid: f.caller }, f.where('.value', 'admin'));
    const secrets = f.realtime('secrets/{id}', { schema: z.string(), allow: { read: admin } });
    expect(() => rigWith({ roles, secrets })).to.throw(
      /"\.value", which the read grant of secrets/,
    );
  });

  it('has no field to name, and cannot filter a list', () => {
    const seats = (allow) => ({ seats: f.realtime('seats/{id}', { schema: z.string(), allow }) });
    expect(() => rigWith(seats({ read: f.owner('uid') }))).to.throw(/Write '\.value'/);
    const fixed = f.realtime('seats/{id}', { schema: z.string(), fixed: ['.value'] });
    expect(() => rigWith({ fixed })).to.throw(/no field to keep fixed/);
    expect(() => rigWith(seats({ list: f.owner('.value') }))).to.throw(/list grant cannot depend/);
    expect(() => rigWith(seats({ update: f.signedIn().only('.value') }))).to.throw(/z\.object/);
  });

  it('is refused on Firestore, with advice', () => {
    const follows = f.firestore('follows/{uid}', { schema: z.literal(true) });
    expect(() => f.defineModel({ follows })).to.throw(
      /cannot be a single value[^]*z\.object\(\{\}\)/,
    );
  });

  it('is imported from a table, a list or an export', async () => {
    const likes = f.realtime('likes/{post}/{uid}', { schema: z.int() });
    const files = {
      'a.csv': 'post,uid,value\np1,ann,0\np1,bob,7\np1,cy,many\n',
      'a.jsonl': ['"ann","value":0', '"bob","value":7', '"cy"']
        .map((rest) => `{"post":"p1","uid":${rest}}`)
        .join('\n'),
      'a.json': '{"likes":{"p1":{"ann":0,"bob":7,"cy":{"value":1}}}}',
    };
    for (const [name, text] of Object.entries(files)) {
      const { stored, counts } = await imported(likes, name, text);
      expect(stored, name).to.deep.equal({ 'likes/p1/ann': 0, 'likes/p1/bob': 7 });
      expect(counts.rejected, name).to.equal(1);
    }
  });
});

for (const database of ['realtime', 'firestore']) {
  describe(`a record that is a map on ${database}`, () => {
    const member = z.object({ role: z.string().trim(), email: f.pii(z.string()) });
    const teams = f[database]('teams/{team}', { schema: z.record(z.string(), member) });

    it('is corrected and stripped, and gives its keys decoded', async () => {
      const roles = f.view('roles/{uid}/in/{team}', {
        from: teams,
        keys: (team) => Object.keys(team).map((uid) => ({ uid })),
        value: (team, { uid }) => team[uid],
        read,
      });
      const rig = rigWith({ teams, roles }, database);
      await rig.write('teams/t1', { 'jo~2Eann': { role: ' lead ', email: 'jo@example.com' } });
      expect(rig.get('teams/t1')).to.deep.equal({ 'jo~2Eann': { role: 'lead' } });
      expect(rig.get('roles/jo~2Eann/in/t1')).to.deep.equal({ role: 'lead' });
    });

    it('is imported with keys that are named like its ids', async () => {
      const map = { id: { role: 'a' }, value: { role: 'b' } };
      for (const json of [{ teams: { t1: map } }, [{ id: 't1', value: map }]]) {
        const { stored } = await imported(teams, 'a.json', JSON.stringify(json));
        expect(stored).to.deep.equal({ 'teams/t1': map });
      }
    });
  });
}
