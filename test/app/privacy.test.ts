import { expect } from 'chai';
import { getAuth } from 'firebase-admin/auth';
import { allEmbedded } from '../support/backends.js';
import { allowed } from '../support/clients.js';
import { eventually, suite } from '../support/suite.js';
import { adminApp, logsAbout, onBothDatabases } from './app.js';

const env = process.env;
const PLANTED = {
  address: '12 Planted Lane',
  card: '4242 4242 4242 4242',
  email: 'planted@example.com',
  bio: 'Call +1 202 555 0147',
  undeclared: 'planted extra',
};
const TRACES = /planted|4242 4242|555 0147/i;

async function idTokenOf(uid, claims) {
  const auth = getAuth(adminApp());
  const account = { email: `${uid}@example.com`, password: 'password' };
  await auth.createUser({ uid, ...account });
  await auth.setCustomUserClaims(uid, claims);
  const api = `http://${env.FIREBASE_AUTH_EMULATOR_HOST}/identitytoolkit.googleapis.com/v1`;
  const reply = await fetch(`${api}/accounts:signInWithPassword?key=demo`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(account),
  });
  return (await reply.json()).idToken;
}

onBothDatabases(
  'ingest and erasure',
  ({ database, path, as, admin, get, list, fresh, settled, ...app }) => {
    const name = `app-ingest${database[0].toUpperCase()}${database.slice(1)}_people`;
    async function post(body, token = env.INGEST_SECRET, method = 'POST') {
      const reply = await fetch(
        `http://${env.FIREBREAK_FUNCTIONS_HOST}/${env.GCLOUD_PROJECT}/us-central1/${name}`,
        {
          method,
          headers: token === null ? {} : { authorization: `Bearer ${token}` },
          body: typeof body === 'string' ? body : JSON.stringify(body),
        },
      );
      return { status: reply.status, ...(await reply.json()) };
    }

    it('strips PII before the first write, and changes nothing when a batch comes again', async () => {
      const [id] = fresh('person');
      const batch = [{ id, name: ' Ada ', born: '1990-02-14', handle: null, ...PLANTED }];
      if (allEmbedded) await suite.startJournal();
      const reply = await post(batch);
      await settled();
      const journal = allEmbedded ? await suite.stopJournal() : [];
      expect(reply).to.deep.equal({
        status: 200,
        stored: [{ index: 0, status: 'created', path: path('people', id) }],
        rejected: [],
        failed: [],
      });
      const written = journal.filter(({ kind }) => kind === 'write').map((it) => it.path);
      if (allEmbedded) expect(written).to.deep.equal([path('people', id), path('cards', id)]);
      expect(JSON.stringify([journal, await suite.logs()])).not.to.match(TRACES);
      const stored = await get('people', id);
      expect(stored).to.have.keys('name', 'born', 'bio', 'card', 'email');
      expect(stored).to.include({ name: 'Ada', bio: 'Call [phone]', card: '•••4242' });
      expect(await get('cards', id)).to.have.keys('name', 'born', 'bio');
      expect((await logsAbout(path('people', id)))[0]).to.deep.include({
        firebreak: 'ingest',
        actor: { type: 'secret', id: 'INGEST_SECRET' },
      });
      const again = async () => expect((await post(batch)).stored[0].status).to.equal('unchanged');
      if (allEmbedded) expect((await app.operationsOf(again)).writes).to.deep.equal([]);
      else await again();
    });

    it('stores the good records of a batch, and reports the others by index and field', async () => {
      const [good, bad] = fresh('person', 'person');
      const reply = await post([
        { id: bad, name: ['planted'], born: '1990-02-30' },
        { uid: good, name: 'Good' },
        { name: 'planted, with no id' },
        'planted',
        { uid: good, name: 'planted twice' },
      ]);
      expect(reply.status).to.equal(422);
      expect(reply.stored.map(({ index }) => index)).to.deep.equal([1]);
      expect(
        reply.rejected.map(({ index, problems }) => [index, ...problems.map(({ field }) => field)]),
      ).to.deep.equal([
        [0, 'name', 'born'],
        [2, 'uid'],
        [3, ''],
        [4, ''],
      ]);
      expect(JSON.stringify(reply)).not.to.match(TRACES);
      expect([await get('people', good), await get('people', bad)]).to.deep.equal([
        { name: 'Good' },
        null,
      ]);
    });

    it('takes an ID token with the grant, and refuses every other caller and oversized request', async () => {
      const [id, loader, user] = fresh('person', 'loader', 'user');
      const record = { id, name: 'Ada' };
      const refused = [
        [401, post(record, null)],
        [401, post(record, `${env.INGEST_SECRET}x`)],
        [403, post(record, await idTokenOf(user, { loader: false }))],
        [405, post(record, undefined, 'PUT')],
        [400, post('{"name": "planted')],
        [413, post(Array(501).fill(record))],
        [413, post({ ...record, bio: 'x'.repeat(5 * 2 ** 20) })],
        [413, post('['.repeat(9999) + ']'.repeat(9999))],
      ];
      for (const [status, request] of refused) {
        const reply = await request;
        expect(reply.status).to.equal(status);
        expect(reply.error).to.include('Nothing was stored').and.not.match(TRACES);
      }
      expect(await get('people', id)).to.equal(null);
      expect((await post(record, await idTokenOf(loader, { loader: true }))).status).to.equal(200);
    });

    // Only Realtime Database caps the triggers of a write. Firestore needs just a second batch.
    const many = database === 'realtime' ? 1001 : 260;

    it(`ingests ${many} records, in writes below the cap on triggers`, async () => {
      const [id] = fresh('many');
      const records = Array.from({ length: many }, (_, n) => ({ id: `${id}-${n}`, name: 'N' }));
      for (let start = 0; start < records.length; start += 500) {
        expect((await post(records.slice(start, start + 500))).status).to.equal(200);
      }
      await settled();
      await eventually(async () => {
        expect(Object.keys(await list('cards')).filter((it) => it.startsWith(id))).to.have.length(
          many,
        );
      });
    });

    it('applies the same policies to a client’s own write, which only that client can read', async () => {
      const [ada] = fresh('ada');
      const { address, card, email, bio } = PLANTED;
      await as(ada).set(path('people', ada), {
        name: 'Ada',
        address,
        card,
        email,
        bio,
        phone: 'kept',
      });
      expect(await allowed(as('stranger').get(path('people', ada)))).to.equal(false);
      await settled();
      const stored = await as(ada).get(path('people', ada));
      expect(JSON.stringify(stored)).not.to.match(TRACES);
      expect(await as('stranger').get(path('cards', ada))).to.deep.equal({
        name: 'Ada',
        bio: 'Call [phone]',
      });
      await settled(as(ada).update(path('people', ada), { name: 'Ada L' }));
      expect(await get('people', ada)).to.deep.equal({ ...stored, name: 'Ada L', phone: 'kept' });
    });

    it('erases a deleted user’s records, memberships, name, subcollections and entries', async () => {
      const [gone, bob, mine, theirs] = fresh('gone', 'bob', 'one', 'other');
      await getAuth(adminApp()).createUser({ uid: gone });
      const deep = `${path('spaces', gone)}/a/b/c/d`;
      await settled(
        admin().set(path('people', gone), { name: 'Gone', handle: gone }),
        as(gone).set(deep, { kept: 'below a document that does not exist' }),
        as(gone).set(path('items', mine), { text: '', user: gone }),
        as(gone).set(path('notes', mine), { owner: gone, collaborators: { [bob]: 'viewer' } }),
        as(bob).set(path('notes', theirs), {
          owner: bob,
          collaborators: { [gone]: 'viewer', cy: 'viewer' },
        }),
        as(gone).set(path('posts', mine), { user: gone }),
        as(bob).set(path('posts', theirs), { user: bob, memberIds: [gone, bob] }),
        as(gone).set(path('likes', mine), { user: gone, post: theirs }),
      );
      const traces = () =>
        Promise.all([
          admin().get(deep),
          ...['people', 'cards', 'handles'].map((it) => get(it, gone)),
          ...['items', 'notes', 'noteViews', 'posts', 'likes'].map((it) => get(it, mine)),
          get('itemsPerUser', gone, mine),
          get('notesPerUser', gone, theirs),
          get('notesPerUser', bob, mine),
          get('feeds', gone, theirs),
          get('stars', theirs),
        ]);
      expect(await traces()).not.to.include(null);

      await settled(getAuth(adminApp()).deleteUser(gone));
      await eventually(async () => expect((await traces()).filter(Boolean)).to.deep.equal([]));
      expect((await get('notes', theirs)).collaborators).to.deep.equal({ cy: 'viewer' });
      expect(await get('posts', theirs)).to.deep.equal({
        user: bob,
        memberIds: [bob],
        likeCount: 0,
      });
      expect((await logsAbout(path('notes', theirs))).at(-1)).to.deep.include({
        firebreak: 'erasure',
        fields: ['collaborators'],
        actor: { type: 'account_deletion', id: gone },
      });
    });
  },
);
