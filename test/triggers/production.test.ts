import { createHmac } from 'node:crypto';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { INSTANCE, PROJECT, startProduction, unsignedToken } from './production.js';

const { DocumentEventData } = createRequire(import.meta.url)(
  resolve('node_modules/firebase-functions/protos/compiledFirestore.js'),
).google.events.cloud.firestore.v1;
const DOCUMENTS = `projects/${PROJECT}/databases/(default)/documents`;
const headers = { authorization: 'Bearer owner' };

/** An id, and one way in which a header can spell it. */
const SPELLINGS = [
  ['plain', 'plain'],
  ['a b', 'a%20b'],
  ['raw space', 'raw space'],
  ['café', 'caf%C3%A9'],
  ['thé', Buffer.from('thé').toString('latin1')],
  ['😀', '%F0%9F%98%80'],
  ['100%', '100%'],
  ['50%', '50%25'],
  ['c%20d', 'c%20d'],
  ['e%20f', 'e%2520f'],
  ['jo%2Eann', 'jo%2Eann'],
  ['g%2Fh', 'g%2Fh'],
  ['%2E%2E', '%2E%2E'],
  ['%00', '%00'],
  ['語'.repeat(200), encodeURIComponent('語'.repeat(200))],
];

describe('the bundle under the Functions Framework', () => {
  let production: Awaited<ReturnType<typeof startProduction>>;
  before(async () => {
    production = await startProduction({ FIREBREAK_HASH_KEY: 'key\n', LEADS_SECRET: 'open\n' });
  });
  after(() => production?.stop());
  afterEach(() => (production.conditions.latency = 0));

  const escaped = (path: string) => path.split('/').map(encodeURIComponent).join('/');
  const fieldsOf = (record: object) =>
    Object.fromEntries(Object.entries(record).map(([key, stringValue]) => [key, { stringValue }]));

  const realtime = {
    source: 'items',
    view: 'itemNames',
    url: (path) => `http://${production.hosts.realtime}/${escaped(path)}.json?ns=${INSTANCE}`,
    read: async (path) =>
      (await (await fetch(realtime.url(path), { headers })).json()) ?? undefined,
    write: (path, value = null) =>
      fetch(realtime.url(path), { method: 'PUT', headers, body: JSON.stringify(value) }),
    send: (ref, body?: string) =>
      production.sendEvent(
        'items',
        {
          type: 'google.firebase.database.ref.v1.written',
          source: `//firebasedatabase.googleapis.com/projects/_/locations/europe-west1/instances/${INSTANCE}`,
          subject: `refs/${ref}`,
          firebasedatabasehost: 'europe-west1.firebasedatabase.app',
          instance: INSTANCE,
          ref,
        },
        'application/json',
        body,
      ),
    payload: (_path, data = null, delta = null) => JSON.stringify({ data, delta }),
  };

  const firestore = {
    source: 'pins',
    view: 'pinNames',
    url: (path) => `http://${production.hosts.firestore}/v1/${DOCUMENTS}/${escaped(path)}`,
    async read(path) {
      const { fields } = await (await fetch(firestore.url(path), { headers })).json();
      const entries = Object.entries(fields ?? {}).map(([key, it]) => [key, it.stringValue]);
      return fields && Object.fromEntries(entries);
    },
    write: (path, value?) =>
      fetch(firestore.url(path), {
        method: value ? 'PATCH' : 'DELETE',
        headers,
        body: value && JSON.stringify({ fields: fieldsOf(value) }),
      }),
    send: (document, body?: Uint8Array) =>
      production.sendEvent(
        'pins',
        {
          type: 'google.cloud.firestore.document.v1.written.withAuthContext',
          source: `//firestore.googleapis.com/projects/${PROJECT}/databases/(default)`,
          subject: `documents/${document}`,
          project: PROJECT,
          database: '(default)',
          namespace: '(default)',
          authtype: 'api_key',
          authid: 'mira',
          document,
        },
        'application/protobuf',
        body,
      ),
    payload(path, before?, after?) {
      const time = { seconds: 1_700_000_000 };
      const [oldValue, value] = [before, after].map(
        (it) =>
          it && {
            name: `${DOCUMENTS}/${path}`,
            fields: fieldsOf(it),
            createTime: time,
            updateTime: time,
          },
      );
      return DocumentEventData.encode(DocumentEventData.fromObject({ oldValue, value })).finish();
    },
  };

  async function logged(event: string) {
    while (!production.output().includes(`"firebreak":"${event}"`)) await sleep(10);
    const lines = production.output().split('\n');
    return JSON.parse(lines.find((line) => line.includes(`"firebreak":"${event}"`)));
  }

  for (const [name, database] of Object.entries({ realtime, firestore })) {
    for (const withPayload of [true, false]) {
      it(`corrects, strips and derives on ${name}, ${withPayload ? 'with' : 'without'} a payload, however the header spells the id`, async () => {
        for (const [id, spelt] of SPELLINGS) {
          const [path, entry] = [`${database.source}/${id}`, `${database.view}/${id}`];
          async function change(before?, after?) {
            await database.write(path, after);
            const body = withPayload ? database.payload(path, before, after) : undefined;
            await database.send(`${database.source}/${spelt}`, body);
            await production.runTasks();
            return [await database.read(path), await database.read(entry)];
          }
          const clean = { name: 'Quay' };
          const created = await change(undefined, { name: ' Quay ', card: '4111' });
          expect(created, id).to.deep.equal([clean, clean]);
          expect(await change(clean, undefined), id).to.deep.equal([undefined, undefined]);
        }
      });
    }
  }

  it('takes every empty form of a Realtime Database event as a lost payload', async () => {
    for (const [index, body] of ['', '{}', '{"data":null,"delta":null}'].entries()) {
      await realtime.write(`items/empty${index}`, { name: ' Quay ' });
      await realtime.send(`items/empty${index}`, body);
      await production.runTasks();
      expect(await realtime.read(`itemNames/empty${index}`), body).to.deep.equal({ name: 'Quay' });
    }
  });

  it('leaves alone the record that the header could also name, and its dependants', async () => {
    const record = { name: 'Kept' };
    await realtime.write('items/x y', record);
    await realtime.write('itemNames/x y', record);
    await realtime.write('parts', { 'x y': { p: { size: 1 } }, 'x%20y': { p: { size: 2 } } });
    await realtime.send('items/x%20y', realtime.payload('', { name: 'Gone' }));
    await production.runTasks();
    expect(await realtime.read('parts')).to.deep.equal({ 'x y': { p: { size: 1 } } });
    expect(await realtime.read('itemNames/x y')).to.deep.equal(record);
  });

  it("trusts a Firestore payload's exact path, and so cascades from no other", async () => {
    for (const [id, other] of [
      ['x%20y', 'x y'],
      ['Ã©', 'é'],
    ]) {
      await firestore.write('pinNotes/mine', { pin: id });
      await firestore.write('pinNotes/other', { pin: other });
      await firestore.send(`pins/${id}`, firestore.payload(`pins/${id}`, { name: 'Gone' }));
      await production.runTasks();
      expect(await firestore.read('pinNotes/mine')).to.equal(undefined);
      expect(await firestore.read('pinNotes/other')).to.deep.equal({ pin: other });
    }
  });

  it("queues long work under the codebase's prefix, in a region with Cloud Tasks, and finishes it", async () => {
    const parts = Array.from({ length: 150 }, (_, index) => [`p${index}`, { size: index }]);
    await realtime.write('parts/big', Object.fromEntries(parts));
    production.conditions.latency = 120;
    await realtime.send('items/big', realtime.payload('', { name: 'Big' }));
    production.conditions.latency = 0;

    const queues = new Set(production.services.tasks.map(({ queue }) => queue));
    expect([...queues]).to.deep.equal(['locations/europe-west1/queues/shop-myApp-resume']);
    expect(await realtime.read('parts/big')).not.to.equal(undefined);
    await production.runTasks();
    expect(await realtime.read('parts/big')).to.equal(undefined);
  });

  it('splits over 77,000 bytes of work into tasks whose base64 form the Tasks emulator takes', async () => {
    const jobs = Array.from({ length: 165 }, (_, index) => ({
      kind: 'cascade',
      of: 'dropParts',
      parent: `items/${String(index).padEnd(510, 'x')}`,
    }));
    production.conditions.latency = 400;
    await production.runTask(JSON.stringify({ data: { format: 1, jobs } }));
    const tasks = production.services.tasks.splice(0);
    expect(tasks.reduce((sum, { body }) => sum + body.length, 0)).to.be.within(77_000, 90_000);
  });

  describe('ingest', () => {
    const lead = (id) => JSON.stringify({ id, user: id, email: 'mira@example.org' });
    const idToken = () => {
      const now = Math.floor(Date.now() / 1000);
      const iss = `https://securetoken.google.com/${PROJECT}`;
      return unsignedToken({ iss, aud: PROJECT, sub: 'mira', iat: now, exp: now + 3600 });
    };

    it('hashes with the secret exactly as stored, its final line break included', async () => {
      const response = await production.call('ingestLeads', 'open', lead('one'));
      expect(response.status, await response.text()).to.equal(200);
      const digest = createHmac('sha256', 'key\n').update('mira@example.org').digest('hex');
      expect((await firestore.read('leads/one')).email).to.equal(`hmac1:${digest}`);
    });

    it('tells a bad token from one that a missing role keeps it from checking', async () => {
      async function statusWith(token, ...lookup) {
        production.services.lookup = lookup;
        return (await production.call('ingestLeads', token, lead('two'))).status;
      }
      const users = (more = {}) => ({ users: [{ localId: 'mira', ...more }] });
      expect(await statusWith('nonsense', 200, users())).to.equal(401);
      expect(await statusWith(idToken(), 200, {})).to.equal(401);
      expect(await statusWith(idToken(), 200, users({ disabled: true }))).to.equal(401);

      const denied = { error: { message: 'INSUFFICIENT_PERMISSION' } };
      expect(await statusWith(idToken(), 400, denied)).to.equal(503);
      const { severity, reason } = await logged('not-verified');
      expect(severity).to.equal('ERROR');
      expect(reason).to.include('auth/insufficient-permission').and.include('firebaseauth.viewer');
      expect(await firestore.read('leads/two')).to.equal(undefined);

      expect(await statusWith(idToken(), 200, users())).to.equal(200);
    });
  });

  it("erases a deleted user's records, and no one else's", async () => {
    await firestore.write('leads/gone', { user: 'ann' });
    await firestore.write('leads/kept', { user: 'bo' });
    await production.sendEvent(
      'erase',
      {
        type: 'google.firebase.auth.user.v2.deleted',
        source: `//identitytoolkit.googleapis.com/projects/${PROJECT}`,
      },
      'application/json',
      JSON.stringify({ oldValue: { uid: 'ann' } }),
    );
    await production.runTasks();
    expect(await firestore.read('leads/gone')).to.equal(undefined);
    expect(await firestore.read('leads/kept')).to.deep.equal({ user: 'bo' });
  });
});
