import { expect } from 'chai';
import { DOCUMENTS, startRig, type Rig } from './rig.js';

const keysOf = ({ rows }) => rows.map(({ key }) => key);

describe('the inspector with 100,000 records in each database', () => {
  const ids = Array.from({ length: 100_000 }, (_, index) => `n${String(index).padStart(6, '0')}`);
  const last = ids.at(-1);
  let rig: Rig;

  before(async function () {
    this.timeout(300_000);
    rig = await startRig();
    await rig.openPage();
    rig.set('notes', Object.fromEntries(ids.map((id) => [id, { title: id }])));
    for (let start = 0; start < ids.length; start += 500) {
      const writes = ids.slice(start, start + 500).map((id) => ({
        update: { name: `${DOCUMENTS}/notes/${id}`, fields: { title: { stringValue: id } } },
      }));
      await rig.firestore(':commit', { writes });
    }
  });
  after(() => rig.close());

  async function small(route: string, query = {}, maxBytes = 5000) {
    const { body } = await rig.send(`/api/${route}?${new URLSearchParams(query)}`);
    expect(Buffer.byteLength(body), route).to.be.below(maxBytes);
    return JSON.parse(body);
  }

  for (const database of ['realtime', 'firestore']) {
    it(`sends ${database} a page of 50 rows at a time`, async () => {
      expect(keysOf(await small('data', { database }))).to.eql(['notes']);
      const first = await small('data', { database, path: 'notes' });
      expect(keysOf(first)).to.eql(ids.slice(0, 50));
      expect(first.stored.state).to.equal(database === 'realtime' ? 'too-large' : 'folder');
      const second = await small('data', { database, path: 'notes', after: first.next });
      expect(keysOf(second)).to.eql(ids.slice(50, 100));
      const { stored } = await small('data', { database, path: `notes/${last}` });
      expect(JSON.parse(stored.json)).to.eql({ title: last });
    });
  }

  it("finds a user's own record, though it sorts last, by checking 25", async () => {
    const access = await small('access', { as: last });
    for (const name of ['notes', 'documents']) {
      const found = access.find(({ place }) => place.name === name);
      expect(found).to.deep.include({ readable: [`notes/${last}`], checked: 25, partial: true });
    }
  });

  it('keeps a bounded timeline of them', async () => {
    const writes = await small('writes', {}, 40_000);
    expect(writes).to.have.length(200);
    const write = await small('write', { id: writes[0].id }, 10_000);
    expect(write.pathCount).to.equal(500);
    expect(write.changes).to.have.length(40);
    expect(write.billed.firestore.write).to.equal(500);
  });
});

describe("the inspector's data panel", () => {
  let rig: Rig;
  afterEach(() => rig.close());

  for (const [title, database, realtimeOverRest] of [
    ['the embedded Realtime Database', 'realtime', false],
    ['Realtime Database over REST', 'realtime', true],
    ['Firestore', 'firestore', false],
  ] as const) {
    describe(`on ${title}`, () => {
      beforeEach(async () => (rig = await startRig({ realtimeOverRest })));
      const read = async (path: string, more = {}) => rig.get('data', { database, path, ...more });
      const save = async (path: string, json: string) =>
        rig.edit(database, path, json, (await read(path)).stored.version);

      it('creates, changes and deletes a record, whatever its key holds', async () => {
        const key = 'a b?%2F:&<é>';
        for (const json of ['{"n":1}', '{"n":2}', 'null']) {
          expect(await save(`notes/${key}`, json)).to.eql({});
          expect(JSON.parse((await read(`notes/${key}`)).stored.json)).to.eql(JSON.parse(json));
          expect(keysOf(await read('notes'))).to.eql(json === 'null' ? [] : [key]);
        }
      });

      it('loses nothing to a stale or malformed edit', async () => {
        await save('notes/a', '{"n":1}');
        const { version } = (await read('notes/a')).stored;
        await save('notes/a', '{"n":2}');
        expect((await rig.edit(database, 'notes/a', '{"n":3}', version)).error).to.include(
          'has changed',
        );
        expect((await save('notes/a', '{"n":')).error).to.include('not valid JSON');
        expect((await save('notes/a', '{"n":1e999}')).error).to.include('too large');
        expect((await save('notes/a', '{"":1}')).error).to.be.a('string');
        expect((await save('', 'null')).error).to.include('root');
        expect(JSON.parse((await read('notes/a')).stored.json)).to.eql({ n: 2 });
      });

      it('pages to the last row', async () => {
        const keys = Array.from({ length: 60 }, (_, index) => `k${index + 10}`);
        for (const key of keys) await save(`notes/${key}`, '{"n":1}');
        const first = await read('notes');
        const second = await read('notes', { after: first.next });
        expect([...keysOf(first), ...keysOf(second)]).to.eql(keys);
        expect(second.next).to.equal(undefined);
      });

      it('shows a user only what the rules allow', async () => {
        await save('notes/ann', '{"text":"mine"}');
        await save('notes/bob', '{"text":"secret"}');
        const list = await read('notes', { as: 'ann' });
        expect(list.rows.map(({ denied }) => denied)).to.eql([undefined, true]);
        expect((await read('notes/ann', { as: 'ann' })).stored.json).to.include('mine');
        expect((await read('notes/ann', { as: '' })).stored.state).to.equal('denied');
        const other = await read('notes/bob', { as: 'ann' });
        expect(other.stored.state).to.equal('denied');
        expect(JSON.stringify([list, other])).to.not.include('secret');
      });
    });
  }

  it('adds nothing to the counts or the denials', async () => {
    rig = await startRig();
    await rig.openPage();
    for (const database of ['realtime', 'firestore'])
      await rig.edit(database, 'notes/bob', '{"n":1}');
    rig.state.operations = 0;
    const access = await rig.get('access', { as: 'ann' });
    expect(access.filter(({ checked }) => checked === 1)).to.have.length(2);
    expect(rig.state.operations).to.equal(0);
    expect(await rig.get('denials')).to.eql([]);
  });

  it('keeps every Firestore type, and priorities, through an edit', async () => {
    rig = await startRig();
    const fields = {
      big: { integerValue: '9007199254740993' },
      whole: { doubleValue: 2 },
      half: { doubleValue: 0.5 },
      nan: { doubleValue: 'NaN' },
      time: { timestampValue: '2027-01-31T12:00:00.123456Z' },
      bytes: { bytesValue: 'AP8=' },
      reference: { referenceValue: `${DOCUMENTS}/notes/b` },
      elsewhere: { referenceValue: 'projects/other/databases/(default)/documents/notes/b' },
      point: { geoPointValue: { latitude: 52.5, longitude: 0 } },
      list: { arrayValue: { values: [{ nullValue: null }, { booleanValue: false }] } },
      empty: { mapValue: { fields: {} } },
      lookalike: { mapValue: { fields: { $int: { stringValue: '1' } } } },
    };
    await rig.firestore(':commit', {
      writes: [{ update: { name: `${DOCUMENTS}/notes/a`, fields } }],
    });
    rig.set('notes/a', { '.priority': 3, tag: { '.value': 'x', '.priority': 'p' } });
    for (const database of ['realtime', 'firestore']) {
      const { json, version } = (await rig.get('data', { database, path: 'notes/a' })).stored;
      const edited = JSON.stringify({ ...JSON.parse(json), added: 1 });
      expect(await rig.edit(database, 'notes/a', edited, version)).to.eql({});
    }
    expect((await rig.firestore('/notes/a')).fields).to.eql({
      ...fields,
      added: { integerValue: '1' },
    });
    const { stored } = await rig.get('data', { database: 'realtime', path: 'notes/a' });
    expect(JSON.parse(stored.json)).to.eql({
      '.priority': 3,
      added: 1,
      tag: { '.value': 'x', '.priority': 'p' },
    });
  });
});
