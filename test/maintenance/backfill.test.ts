import { expect } from 'chai';
import { allEmbedded } from '../support/backends.js';
import { embeddedOnly } from '../support/suite.js';
import { CLUB_RECORDS, many, onBoth, staged } from './stage.js';

describe('firebreak backfill', () => {
  const stage = staged();
  const titles = async (database) =>
    Object.entries(await stage.contents(database))
      .filter(([path]) => path.startsWith('titles/'))
      .map(([, value]) => value);
  const written = () => stage.writes().map(({ service, path }) => `${service} ${path}`);
  const notes = many(60, (id, n) => [`notes/n${id}`, { owner: `u${n % 7}`, title: `secret` }]);

  it('derives from stored records all that their triggers would have', async () => {
    const records = {
      ...CLUB_RECORDS,
      'notes/untidy': { owner: 'ann', title: ' x ' },
      'notes/broken': { owner: 'ann', title: 5 },
    };
    await stage.seed(records);
    const due = await onBoth(stage.contents);
    await onBoth(async (database) => {
      const paths = Object.keys(await stage.contents(database));
      await stage.put(database, Object.fromEntries(paths.map((path) => [path, records[path]])));
    });
    const { status, stdout } = await stage.run('backfill');
    expect(status).to.equal(0);
    expect(stdout).to.match(/^Backfilled \d+ rows in \d+ reads and \d+ writes\. Fixed 2 uncorr/);
    expect(await onBoth(stage.contents)).to.deep.equal(due);
  });

  it("brings old entries to a view's new shape, which a dry run only counts", async () => {
    await stage.seed({ ...CLUB_RECORDS, 'notes/n3': { owner: 'ann', title: 'draft' } });
    stage.deploy({ reshaped: true });
    const dry = await stage.run('backfill --view titles --dry-run --json');
    expect(dry.json.counts).to.deep.equal({ missing: 0, stale: 8, orphaned: 2, uncorrected: 0 });
    expect([dry.status, written(), dry.audit]).to.deep.equal([0, [], []]);

    const { json } = await stage.run('backfill --view titles --json');
    expect(written().filter((it) => !it.includes(' titles/'))).to.deep.equal([]);
    if (allEmbedded) expect(json.operations.writes).to.equal(written().length);
    const headings = ['ONE', 'TWO', 'ONE', 'TWO'].map((it) => ({ heading: `SECRET ${it}` }));
    expect(await onBoth(titles)).to.deep.equal([headings, headings]);
  });

  embeddedOnly('reads a Firestore record once, and writes its entry once', async () => {
    await stage.put('firestore', notes);
    await stage.run('backfill --view firestore_titles');
    const read = stage.operations.filter(({ path }) => path.startsWith('notes/'));
    expect(read.map(({ path }) => path)).to.deep.equal(Object.keys(notes));
    expect(written()).to.have.length(60);
  });

  it('resumes after a kill, from a checkpoint that holds no values', async () => {
    await onBoth((it) => stage.put(it, notes));
    const words = 'backfill --view titles --json';
    await stage.kill(`${words} --rate 50`, ({ path }) => /^titles.*n055/.test(path));
    const [checkpoint] = stage.checkpoints();
    expect(checkpoint).to.include('/n055').and.not.to.include('secret');
    await stage.put('realtime', { 'titles/u6/n055': { title: 'a late write of the dead run' } });

    const { json, stderr } = await stage.run(words);
    expect(stderr).to.include('resuming');
    expect([json.resumed, json.rows, stage.checkpoints()]).to.deep.equal([true, 120, []]);
    expect(written().filter((it) => it.startsWith('database'))).to.have.length(10);
    const due = Array(60).fill({ title: 'secret' });
    expect(await onBoth(titles)).to.deep.equal([due, due]);
  });

  it('starts again if the model has changed since the kill', async () => {
    await stage.put('firestore', notes);
    const words = 'backfill --view firestore_titles --json';
    await stage.killAtCheckpoint(`${words} --rate 20`, 'notes/n0');
    stage.deploy({ reshaped: true });
    expect((await stage.run(words)).json.resumed).to.equal(false);
    expect(await titles('firestore')).to.deep.equal(Array(60).fill({ heading: 'SECRET' }));
  });

  it('splits into ranges that leave nothing out and do nothing twice', async () => {
    const ids = ['-1', '10', '7', '7a', 'A', 'm', 'm0', 'z', 'é'];
    const records = Object.fromEntries(ids.map((id) => [`notes/${id}`, { owner: id, title: 'x' }]));
    await onBoth(async (database) => {
      const orphans = ids.map((id) => [stage.path(database, 'titles', id, 'gone'), { title: 'x' }]);
      await stage.put(database, { ...records, ...Object.fromEntries(orphans) });
    });
    const workers = await Promise.all(
      ['--to 7', '--from 7 --to m', '--from m'].map((range) =>
        stage.run(`backfill --view titles --json ${range}`),
      ),
    );
    expect(workers.map(({ json }) => json.counts.orphaned)).to.deep.equal([3, 7, 8]);
    if (allEmbedded) expect(written()).to.have.length(4 * ids.length);
    const due = ids.map(() => ({ title: 'x' }));
    expect(await onBoth(titles)).to.deep.equal([due, due]);
  });

  embeddedOnly('keeps to its rate, and shows progress', async () => {
    await stage.put('firestore', notes);
    const times = [];
    stage.listeners.push(() => times.push(performance.now()));
    const { stderr } = await stage.run('backfill --view firestore_titles --rate 20');
    // The first second is free, and nothing waits for the last page, of at most 20 rows.
    expect(times.at(-1) - times[0]).to.be.above(((times.length - 20 - 2 * 20) / 20) * 1000);
    expect(times.length).to.be.at.least(120);
    expect(stderr).to.match(/\d+ rows, \d+ reads, \d+ writes; at the records of firestore_notes/);
  });
});
