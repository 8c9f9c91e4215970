import { expect } from 'chai';
import { GeoPoint, getFirestore, Timestamp } from 'firebase-admin/firestore';
import { ADMIN, clientOf, closeClients } from '../support/clients.js';
import { embeddedOnly, suite } from '../support/suite.js';
import { adminApp, logsAbout } from './app.js';

const env = process.env;

describe('what is particular to Firestore', () => {
  const db = () => getFirestore(adminApp());
  after(closeClients);

  /** Calls a trigger as the platform would, with an event that has no payload. */
  async function deliver(name, document) {
    const trigger = `projects/${env.GCLOUD_PROJECT}/triggers/us-central1-app-${name}-0`;
    const reply = await fetch(`http://${env.FIREBREAK_FUNCTIONS_HOST}/functions/${trigger}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({
        specversion: '1.0',
        id: crypto.randomUUID(),
        type: 'google.cloud.firestore.document.v1.written.withAuthContext',
        source: `//firestore.googleapis.com/projects/${env.GCLOUD_PROJECT}/databases/(default)`,
        project: env.GCLOUD_PROJECT,
        database: '(default)',
        namespace: '(default)',
        document,
      }),
    });
    expect(reply.status).to.equal(200);
    await suite.idle();
  }

  it('keeps its own types through correction and derivation, in a subcollection', async () => {
    const natives = {
      opened: new Timestamp(1_700_000_000, 123_456_000),
      at: new GeoPoint(1.5, -2),
      logo: Buffer.from([0, 255]),
      extra: { seen: [new Timestamp(5, 6000)] },
    };
    const record = db().doc('cities/c/places/p');
    await record.set({
      name: ' Quay ',
      city: db().doc('cities/c'),
      big: 2n ** 62n + 1n,
      ...natives,
    });
    await suite.idle();
    for (const path of [record.path, 'place_views/c/entries/p']) {
      const data = (await db().doc(path).get()).data();
      expect(data).to.deep.include({ name: 'Quay', ...natives });
      expect(data.city.path).to.equal('cities/c');
    }
    const exact = await db()
      .collection('cities/c/places')
      .where('big', '==', 2n ** 62n + 1n)
      .get();
    expect(exact.size).to.equal(1);
    expect(await clientOf('realtime', ADMIN).get('live_places/c/p')).to.deep.equal({
      name: 'Quay',
      opened: 1_700_000_000_123,
      at: { latitude: 1.5, longitude: -2 },
      logo: 'AP8=',
      city: 'cities/c',
      extra: { seen: [5000] },
    });
  });

  embeddedOnly(
    'handles an event without its payload, even when its path arrives misread',
    async () => {
      const note = db().doc('notes/café');
      const titles = async (...uids) => {
        const docs = await db().getAll(
          ...uids.map((uid) => db().doc(`notes_per_user/${uid}/entries/café`)),
        );
        return docs.map((doc) => doc.get('title'));
      };
      await note.set({ owner: 'o', title: 'Old', body: '', collaborators: { left: 'viewer' } });
      await suite.idle();
      await suite.hold();
      await note.update({ title: ' New ', collaborators: { came: 'viewer' } });
      await suite.release({ order: [] });
      expect(await titles('o', 'left', 'came')).to.deep.equal(['Old', 'Old', undefined]);

      await suite.resetCounts();
      await deliver('firestore_notes', 'notes/cafÃ©');
      // The repairs went through the queue, so that a retry would repeat them whole.
      expect((await suite.counts()).invocations['us-central1-app-resume']).to.be.above(0);
      expect(await titles('o', 'left', 'came')).to.deep.equal(['New', undefined, 'New']);
      expect((await note.get()).get('title')).to.equal('New');
      expect((await logsAbout(note.path))[0]).to.include({ firebreak: 'no-payload' });
    },
  );
});
