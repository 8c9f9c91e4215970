import { expect } from 'chai';
import { z } from 'zod';
import { hashValue } from '../../functions/toolkit/privacy/hash.js';
import { erase } from '../../scripts/maintenance/erase.js';
import { RateLimiter } from '../../scripts/maintenance/rate-limiter.js';
import { DATABASES, HASH_KEY } from './databases.js';
import { clubModel } from './fixtures/club.js';
import { CLUB_RECORDS, many, onBoth, staged } from './stage.js';

describe('firebreak scrub', () => {
  const stage = staged();
  const ann = { name: 'Ann', email: 'planted@example.com', street: '1 Planted Road' };

  it('removes PII from records and from the entries that copied it', async () => {
    await stage.seed({
      ...CLUB_RECORDS,
      'people/ann': { ...ann, bio: 'Write to planted@example.com' },
      'people/invalid': { ...ann, name: 5 },
      'likes/l1': { ...CLUB_RECORDS['likes/l1'], reply: 'other@example.com', mobile: 'other' },
      'likes/l2': { ...CLUB_RECORDS['likes/l2'], reply: 'other@example.com', colour: 'red' },
    });
    stage.deploy({ tagged: true });
    const rows = (path, ...fields) =>
      DATABASES.flatMap((database) =>
        fields.map(([field, count, ...signs]) => ({
          ...{ database, path, field, count },
          ...(signs.length > 0 && { signs }),
        })),
      );

    const dry = await stage.run('scrub --dry-run');
    expect([dry.status, stage.writes(), dry.audit]).to.deep.equal([1, [], []]);
    expect(dry.stdout).to.include('Would scrub 4 records, and fix 4 entries.');
    expect(dry.stdout).to.match(/firestore +likes\/\{likeId\} +reply +2 records +holds email/);

    const { json, audit, stdout, stderr } = await stage.run('scrub --json');
    expect([json.records, json.entries]).to.deep.equal([4, 4]);
    expect(json.stripped).to.have.deep.members(
      rows('people/{uid}', ['email', 2], ['street', 2], ['bio', 1]),
    );
    expect(json.suspects).to.have.deep.members(
      rows('likes/{likeId}', ['reply', 2, 'email'], ['mobile', 1, 'name']),
    );
    const lines = audit.filter((it) => it.firebreak === 'scrub' && it.path === 'people/ann');
    expect(lines.map(({ fields, actor }) => [fields.sort(), actor.type])).to.deep.equal(
      DATABASES.map(() => [['bio', 'email', 'street'], 'command']),
    );
    expect(dry.stdout + stdout + stderr).not.to.match(/planted|example\.com/i);

    const email = hashValue(ann.email, z.string(), HASH_KEY);
    for (const contents of await onBoth(stage.contents)) {
      expect(JSON.stringify(contents)).not.to.match(/planted/i);
      expect(contents['people/ann']).to.deep.equal({ name: 'Ann', email, bio: 'Write to [email]' });
      expect(contents['people/invalid']).to.deep.equal({ name: 5, email });
    }
  });

  it('resumes after a kill, and overwrites no newer write', async () => {
    await stage.put(
      'realtime',
      many(80, (id) => [`people/p${id}`, ann]),
    );
    stage.deploy({ tagged: true });
    const words = 'scrub --json --source realtime_people';
    await stage.kill(`${words} --rate 20`, () => stage.checkpoints().length > 0);
    expect(stage.checkpoints()[0]).not.to.match(/planted/i);

    let newer;
    stage.listeners.push(({ path }) => {
      if (path === 'people') newer ??= stage.put('realtime', { 'people/p079': { name: 'New' } });
    });
    const { status, json } = await stage.run(words);
    expect([status, json.resumed]).to.deep.equal([0, true]);
    const contents = await stage.contents('realtime');
    expect(JSON.stringify(contents)).not.to.match(/planted/i);
    expect(contents['people/p079']).to.deep.equal({ name: 'New' });
  });
});

describe('firebreak erase', () => {
  const stage = staged();

  it('leaves nothing of the users, with no trigger running; a dry run lists the same', async () => {
    await stage.seed({ ...CLUB_RECORDS, 'notes/bad': { owner: 'bob', title: 5 } });
    const odd = many(101, (id) => [`notes/o${id}`, { owner: 'a.b/c', title: 'x' }]);
    await onBoth((it) => stage.put(it, odd));

    const dry = await stage.run('erase bob a.b/c nobody --dry-run --json --rate none');
    expect([dry.status, stage.writes(), dry.audit], dry.stderr).to.deep.equal([0, [], []]);
    const { json, audit } = await stage.run('erase bob a.b/c nobody --json --rate none');
    expect(json.users).to.deep.equal([
      { uid: 'bob', deleted: 8, cleared: 2 },
      { uid: 'a.b/c', deleted: 202, cleared: 0 },
      { uid: 'nobody', deleted: 0, cleared: 0 },
    ]);
    expect(json.uncovered).to.deep.equal(['realtime_likes', 'firestore_likes']);
    expect(dry.json.users).to.deep.equal(json.users);
    expect(dry.json.records).to.have.deep.members(json.records);

    const about = (path) => audit.find((line) => line.path === path);
    expect(about('notes/n1')).to.deep.include({ firebreak: 'erasure', fields: ['members'] });
    expect(about('likes/l3')).to.include({ firebreak: 'cascade' });
    expect(about('accounts/nobody')).to.include({ firebreak: 'erasure', count: 0 });
    for (const database of DATABASES) {
      const paths = Object.keys(await stage.contents(database)).filter((it) => it[0] !== '_');
      expect(paths).to.have.members([
        ...['people/ann', 'cards/ann', 'handles/ann', 'likes/l1', 'likes/l2'],
        ...[
          'notes/n1',
          'pages/n1',
          'stars/n1',
          'best/n1',
          stage.path(database, 'titles', 'ann', 'n1'),
        ],
      ]);
      expect((await stage.get(database, 'notes/n1')).members ?? {}).to.deep.equal({});
    }
  });

  it('still removes the entries of a deleted record when their first write fails', async () => {
    await stage.seed({ 'people/ann': CLUB_RECORDS['people/ann'] });
    let failures = 1;
    const { realtime, firestore } = stage.stores;
    const write = (rows) => (failures-- > 0 ? Promise.reject(new Error()) : realtime.write(rows));
    const stores = { realtime: { ...realtime, write }, firestore };
    const run = { hashKey: '', log: () => {}, store: async (database) => stores[database] };
    const limiter = new RateLimiter('none');
    await erase({ model: clubModel(), run, limiter, writes: true }, ['ann']);
    expect(failures).to.be.below(1);
    expect(await onBoth(stage.contents)).to.deep.equal([{}, {}]);
  });

  it('refuses an empty uid, and a model that declares no erasure', async () => {
    const empty = await stage.run('erase ');
    expect(empty.stderr).to.include('A uid has 1 to 128 characters');
    stage.project.write(
      'functions/src/model.ts',
      'export const model = { all: () => [], instances: [], options: {} };',
    );
    const undeclared = await stage.run('erase ann');
    expect(undeclared.stderr).to.include('cascade(accounts');
    expect([empty.status, undeclared.status, stage.writes()]).to.deep.equal([2, 2, []]);
  });
});
