import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CLUB_RECORDS, many, onBoth, staged } from './stage.js';

describe('firebreak verify', () => {
  const stage = staged();
  beforeEach(() => stage.seed(CLUB_RECORDS));

  /** Corrupts, deletes and invents rows, and gives what verify should say of them. */
  async function damage(database) {
    const path = (name, ...ids) => stage.path(database, name, ...ids);
    const link = Object.keys(await stage.contents(database)).find((it) => it.includes('/links/'));
    const harms = [
      ['stale', path('titles', 'ann', 'n1'), { title: 'Secret forgery' }],
      ['stale', path('pages', 'n2'), { title: 'Secret two', author: { name: 'Secret forgery' } }],
      ['stale', path('stars', 'n1'), { count: 2, stars: 70 }],
      ['stale', path('best', 'n1'), { items: 'Secret forgery' }],
      ['missing', path('titles', 'bob', 'n1'), undefined],
      ['missing', path('stars', 'n2'), undefined],
      ['missing', path('handles', 'bob'), undefined],
      ['missing', link, undefined],
      ['orphaned', path('titles', 'eve', 'n1'), { title: 'Secret one' }],
      ['orphaned', path('cards', 'ghost'), { name: 'Secret ghost' }],
      ['orphaned', path('stars', 'n9'), { count: 1, stars: 1 }],
      ['orphaned', path('handles', 'zed'), { uid: 'ann' }],
      ['uncorrected', 'notes/n2', { ...CLUB_RECORDS['notes/n2'], title: ' Secret two ' }],
    ];
    await stage.put(database, Object.fromEntries(harms.map(([, ...row]) => row)));
    return harms.map(([kind, path]) => ({
      kind,
      database,
      path,
      ...(kind === 'uncorrected' && { fields: ['title'] }),
    }));
  }

  it('names exactly the damage, and --repair fixes it', async () => {
    const before = await onBoth(stage.contents);
    const harms = (await onBoth(damage)).flat();

    const found = await stage.run('verify --json --settle 0.1 --rate none');
    expect(found.json.findings).to.have.deep.members(harms);
    expect(found.json.counts).to.deep.equal({ missing: 8, stale: 8, orphaned: 8, uncorrected: 2 });
    expect([found.status, stage.writes()]).to.deep.equal([1, []]);

    const repaired = await stage.run('verify --repair --json --audit-log audit.jsonl');
    expect(repaired.json.findings).to.have.deep.members(harms);
    expect([repaired.status, repaired.json.unmended.findings]).to.deep.equal([0, []]);
    expect(await onBoth(stage.contents)).to.deep.equal(before);

    const log = readFileSync(join(stage.project.root, 'audit.jsonl'), 'utf8');
    const lines = log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.filter((it) => it.firebreak === 'repair').map((it) => it.path)).to.have.members(
      harms.map((it) => it.path),
    );
    expect(lines.map((it) => it.actor.type)).to.deep.equal(lines.map(() => 'command'));
    expect(repaired.audit).to.deep.equal([]);
    expect(log + found.stdout + found.stderr + repaired.stdout).not.to.include('Secret');

    const clean = await stage.run('verify');
    expect([clean.status, stage.checkpoints()]).to.deep.equal([0, []]);
    expect(clean.stdout).to.match(/^No drift in \d+ rows\.\n$/);
  });

  it('writes nothing in a dry run, keeps to the views named, and cuts off the list', async () => {
    await onBoth(damage);
    await stage.put('firestore', { 'cards/\u001b[2J': { name: 'Odd' } });
    const { status, stdout } = await stage.run(
      'verify --repair --dry-run --settle 0 --view titles --view firestore_cards --max-findings 7',
    );
    expect([status, stage.writes()]).to.deep.equal([1, []]);
    expect(stdout).to.include('and 1 more\nFound 2 missing, 2 stale, 4 orphaned in');
    expect(stdout).to.match(/^missing +firestore +titles\/bob\/entries\/n1$/m);
    expect(stdout).to.include('cards/\\u001b[2J');
  });

  it('does not report an entry whose trigger arrives while it waits', async () => {
    await stage.put('realtime', { 'cards/ann': undefined, 'cards/bob': undefined });
    const card = CLUB_RECORDS['people/ann'];
    let late;
    stage.listeners.push(({ path }) => {
      if (path === 'cards/ann') late ??= stage.put('realtime', { 'cards/ann': card });
    });
    const { json } = await stage.run('verify --json --view realtime_cards');
    expect(json.findings.map(({ path }) => path)).to.deep.equal(['cards/bob']);
  });

  it('fixes what another repair cleared the way for, and fails on what it cannot fix', async () => {
    const twin = { name: 'Twin', handle: 'BOB' };
    await onBoth((it) => stage.put(it, { 'handles/ann': { uid: 'ghost' }, 'people/twin': twin }));
    const { status, json } = await stage.run('verify --repair --json --settle 0 --view handles');
    expect(status).to.equal(1);
    expect(json.unmended.findings.map(({ path }) => path)).to.deep.equal([
      'handles/bob',
      'handles/bob',
    ]);
    expect(await onBoth((it) => stage.get(it, 'handles/ann'))).to.deep.equal([
      { uid: 'ann' },
      { uid: 'ann' },
    ]);
  });

  it('finds and removes what a cascade has missed, but only if it is named', async () => {
    const lost = { user: 'bob', note: 'gone', stars: 1 };
    await stage.seed({ 'likes/lost': lost, 'likes/none': { ...lost, note: '' } });
    const before = await onBoth(stage.contents);
    const words = 'verify --json --settle 0 --cascade realtime_dropLikes,firestore_dropLikes';
    const found = await stage.run(words);
    expect([found.status, found.json.counts.dangling]).to.deep.equal([1, 2]);
    expect(found.json.findings).to.deep.equal(
      await onBoth((database) => ({
        kind: 'dangling',
        database,
        path: 'likes/lost',
        fields: ['note'],
      })),
    );
    expect([(await stage.run('verify --repair')).status, stage.writes()]).to.deep.equal([0, []]);

    expect((await stage.run(`${words} --repair`)).status).to.equal(0);
    for (const contents of before) delete contents['likes/lost'];
    expect(await onBoth(stage.contents)).to.deep.equal(before);
  });

  it('loses no finding, and repeats none, when it is killed and resumed', async () => {
    const people = many(60, (id) => [`people/p${id}`, { name: id }]);
    await stage.put('firestore', people);
    const words = 'verify --json --view firestore_cards --settle 0.7';
    await stage.killAtCheckpoint(`${words} --rate 25`, 'confirm');
    const { json } = await stage.run(words);
    expect([json.resumed, json.counts.missing, json.rows]).to.deep.equal([true, 60, 64]);
    expect(json.findings.map(({ path }) => path.replace('cards', 'people'))).to.have.members(
      Object.keys(people),
    );
  });
});
