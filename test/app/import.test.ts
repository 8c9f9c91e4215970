import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { getFirestore } from 'firebase-admin/firestore';
import iconv from 'iconv-lite';
import { saved } from '../import/rig.js';
import { suite } from '../support/suite.js';
import { adminApp, onBothDatabases } from './app.js';

async function run(...words) {
  const command = ['scripts/bin.js', 'import', '--config', 'test/app/firebase.json', ...words];
  const done = await promisify(execFile)(process.execPath, command).catch((failed) => failed);
  return { status: done.code ?? 0, stdout: done.stdout, stderr: done.stderr };
}

onBothDatabases('import', ({ database, path, admin, get, list, fresh, settled }) => {
  it('stores what the endpoint stores, and names bad rows without their values', async () => {
    const [ada, bad, twin] = fresh('ada', 'bad', 'twin');
    const bio = 'Ring +44 20 7946 0958';
    const pii = { address: '1 Hidden Lane', card: '4111111111111111', email: 'zoe@example.com' };
    const text = [
      'People',
      'UID;Name;Born;Bio;Address;Card;E-Mail',
      `${ada};Zoë;17.03.1990;${bio};${Object.values(pii).join(';')}`,
      `${bad};Bob;Midsummer;;;;`,
    ].join('\r\n');
    const file = saved('people.csv', iconv.encode(text, 'windows-1252'));
    const { status, stdout, stderr } = await run(`${database}_people`, file, '--json');
    expect(status, stderr).to.equal(1);
    const report = JSON.parse(stdout);
    expect(report).to.include({ rows: 2, created: 1, rejected: 1, encoding: 'windows-1252' });
    expect(report.problems[0]).to.include({ line: 4, field: 'born' });
    expect(stdout + stderr).to.not.match(/Zoë|7946|Hidden|4111|example\.com|Midsummer/);
    const logged = JSON.parse(stderr.split('\n').find((line) => line.startsWith('{')));
    expect(logged).to.include({ firebreak: 'ingest', path: path('people', ada) });
    expect(logged.fields).to.have.members(['bio', 'address', 'card', 'email']);

    const { FIREBREAK_FUNCTIONS_HOST: host, GCLOUD_PROJECT: project, INGEST_SECRET } = process.env;
    const endpoint = `app-ingest${database[0].toUpperCase()}${database.slice(1)}_people`;
    await settled(
      fetch(`http://${host}/${project}/us-central1/${endpoint}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${INGEST_SECRET}` },
        body: JSON.stringify({ id: twin, name: 'Zoë', born: '1990-03-17', bio, ...pii }),
      }),
    );
    expect(await get('people', ada)).to.deep.equal(await get('people', twin));
    expect(await get('cards', ada)).to.include({ name: 'Zoë', bio: 'Ring [phone]' });
    expect(await get('people', bad)).to.equal(null);
  });

  it('says in a dry run what would change, and changes nothing', async () => {
    const [user, same, changed, added] = fresh('ada', 'item', 'item', 'item');
    const item = { user, text: 'Tea', done: false };
    await settled(...[same, changed].map((id) => admin().set(path('items', id), item)));
    const records = { [same]: item, [changed]: { ...item, done: true }, [added]: item };
    const file = saved('items.json', JSON.stringify(records));
    const { status, stdout } = await run(`${database}_items`, file, '--dry-run');
    expect(status).to.equal(0);
    expect(stdout).to.include('3 rows: 1 created, 1 updated, 1 unchanged, 0 rejected');
    expect([await get('items', changed), await get('items', added)]).to.deep.equal([item, null]);
  });

  // Only Realtime Database caps the triggers that one write may run.
  if (database === 'realtime') {
    it('imports 1,001 records under a watched path', async () => {
      const [user] = fresh('ada');
      const lines = Array.from({ length: 1001 }, (_, n) =>
        JSON.stringify({ id: `${user}-${n}`, user }),
      );
      const file = saved('items.jsonl', lines.join('\n'));
      const { stdout } = await run('realtime_items', file, '--json', '--rate', 'none');
      expect(JSON.parse(stdout)).to.include({ created: 1001, failed: 0 });
      await settled();
      expect(Object.keys(await list('itemsPerUser', user))).to.have.length(1001);
    });
  }
});

describe("import of Firestore's own types", () => {
  it('reads points, bytes and references from cells, into a subcollection', async () => {
    const text = [
      'cityId;id;name;opened;at.latitude;at.longitude;logo;city',
      'oslo;imported;Opera;12 Apr 2008;59,9075;10,7531;AQID;cities/oslo',
    ].join('\n');
    const { status, stdout } = await run('cities', saved('places.csv', text));
    expect(status, stdout).to.equal(0);
    await suite.idle();
    const place = (await getFirestore(adminApp()).doc('cities/oslo/places/imported').get()).data();
    expect([
      place.opened.toDate(),
      place.at.latitude,
      [...place.logo],
      place.city.path,
    ]).to.deep.equal([new Date('2008-04-12'), 59.9075, [1, 2, 3], 'cities/oslo']);
  });
});
