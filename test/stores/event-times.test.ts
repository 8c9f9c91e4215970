import { expect } from 'chai';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { app as functionsApp } from 'firebase-functions/v2';
import { onDocumentWritten } from 'firebase-functions/v2/firestore';
import { readDocuments } from '../../functions/toolkit/stores/firestore-read.js';
import { storedForm } from '../../functions/toolkit/stores/firestore-values.js';
import { PROJECT, useFirestore } from '../emulator-firestore/harness.js';

describe('a large document that came in a Firestore event', () => {
  const suite = useFirestore();
  let app;
  before(() => void (app = initializeApp({ projectId: PROJECT })));
  after(() => {
    // firebase-functions would otherwise hand the deleted app to later tests.
    functionsApp.setEmulatedAdminApp(undefined);
    return deleteApp(app);
  });

  it('is not fetched again while it is current', async () => {
    const eventType = 'google.cloud.firestore.document.v1.written';
    const trigger = { id: 'it', service: 'firestore', eventType, pattern: 'long/{id}' };
    suite.triggers.push({ ...trigger, database: '(default)' });
    const doc = suite.db.doc('long/a');
    for (const title of ['One', 'Two']) await doc.set({ title, body: 'x'.repeat(20_000) });
    const decode = onDocumentWritten('long/{id}', ({ data }) => storedForm(data.after));
    const received = ({ event }) => decode(JSON.parse(JSON.stringify(event)));
    const [stale, current] = await Promise.all(suite.events.map(received));

    expect((await readDocuments(suite.db, [doc], [current]))[0]).to.equal(current);
    expect(await readDocuments(suite.db, [doc], [stale])).to.deep.equal([current]);
  });
});
