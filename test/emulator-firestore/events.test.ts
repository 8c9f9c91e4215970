import { expect } from 'chai';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { app as functionsApp } from 'firebase-functions/v2';
import { GeoPoint, getFirestore, Timestamp } from 'firebase-admin/firestore';
import {
  onDocumentWritten,
  onDocumentWrittenWithAuthContext,
} from 'firebase-functions/v2/firestore';
import * as lite from 'firebase/firestore/lite';
import { PROJECT, useFirestore } from './harness.js';

describe('embedded Firestore: events and billing', () => {
  const suite = useFirestore();
  const watch = (kind, pattern, database = '(default)') =>
    suite.triggers.push({
      id: kind,
      service: 'firestore',
      eventType: `google.cloud.firestore.document.v1.${kind}`,
      pattern,
      database,
    });
  const raised = () => suite.events.map(({ trigger, event }) => `${trigger.id} ${event.document}`);

  it('raises each kind of event, and none for a write that changes nothing', async () => {
    for (const kind of ['written', 'created', 'updated', 'deleted']) watch(kind, 'c/{id}');
    const doc = suite.db.doc('c/a');
    for (const n of [1, 1, 2]) await doc.set({ n });
    await doc.delete();
    await doc.delete();
    await suite.db.batch().set(doc, {}).delete(doc).commit();
    const kinds = ['created', 'updated', 'deleted'];
    expect(raised()).to.deep.equal(kinds.flatMap((kind) => ['written c/a', `${kind} c/a`]));
  });

  it('matches the project, the database and the pattern', async () => {
    watch('written', 'c/{id}/d/one');
    watch('created', 'e/{rest=**}', 'named');
    await suite.seed({ 'c/a': {}, 'c/a/d/one': {}, 'c/a/d/two': {}, 'e/a': {} });
    await suite.admin('demo-other').doc('c/a/d/one').set({});
    await suite.admin(PROJECT, 'named').doc('e/a/f/b').set({});
    expect(raised()).to.deep.equal(['written c/a/d/one', 'created e/a/f/b']);
  });

  describe('as firebase-functions decodes them', () => {
    let app;
    before(() => {
      app = initializeApp({ projectId: PROJECT });
      getFirestore(app).settings({ useBigInt: true, host: '127.0.0.1:1', ssl: false });
    });
    after(() => {
      // firebase-functions would otherwise hand the deleted app to later tests.
      functionsApp.setEmulatedAdminApp(undefined);
      return deleteApp(app);
    });
    const decode = (define) =>
      Promise.all(
        suite.events.map(({ event }) =>
          define('c/{id}', (e) => e)(JSON.parse(JSON.stringify(event))),
        ),
      );

    it('carries every type of value, and exact update times', async () => {
      watch('written', 'c/{id}');
      const values = {
        times: [new Timestamp(0, 0), new Timestamp(-5, 123_456_000)],
        place: new GeoPoint(0, 2.5),
        bytes: Buffer.from([0, 255]),
        numbers: [2n ** 63n - 1n, -(2n ** 63n), 0.5, NaN, -Infinity, -0],
        nested: { none: null, map: {}, list: [] },
      };
      await suite.db.doc('c/a').set({});
      const { writeTime } = await suite.db.doc('c/a').set({ ...values, link: suite.db.doc('d/b') });
      const [created, updated] = await decode(onDocumentWritten);
      expect([created.data.before.exists, created.data.after.exists]).to.deep.equal([false, true]);
      const { link, ...rest } = updated.data.after.data();
      expect(rest).to.deep.equal(values);
      expect([link.path, updated.params.id]).to.deep.equal(['d/b', 'a']);
      expect(updated.data.after.updateTime).to.deep.equal(writeTime);
    });

    it('carries the auth context', async () => {
      watch('written.withAuthContext', 'c/{id}');
      await suite.db.doc('c/a').set({});
      await lite.setDoc(lite.doc(suite.client(lite, 'ann'), 'c/b'), {});
      await lite.setDoc(lite.doc(suite.client(lite), 'c/c'), {});
      const events = await decode(onDocumentWrittenWithAuthContext);
      const types = events.map(({ authType }) => authType);
      expect(types).to.deep.equal(['service_account', 'api_key', 'unauthenticated']);
      expect(events[1].authId).to.equal('ann');
    });
  });

  it('bills each document, and one read at least for a query', async () => {
    const { db } = suite;
    const c = db.collection('c');
    await suite.seed({ 'c/a': {}, 'c/b': {}, 'c/c': {} });
    for (const [action, expected] of [
      [() => db.getAll(c.doc('a'), c.doc('none')), ['read c/a', 'read c/none']],
      [() => c.where('n', '==', 1).get(), ['read c']],
      [() => c.offset(2).get(), ['read c/c', 'read c', 'read c']],
      [() => c.count().get(), ['read c']],
      [() => c.doc('a').set({}), ['write c/a']],
      [() => c.doc('none').delete(), ['delete c/none']],
      [() => c.doc('a').create({}).catch(String), []],
    ]) {
      expect(await suite.billed(action)).to.deep.equal(expected.map((line) => `admin ${line}`));
    }
  });

  it('reports what a write stored', async () => {
    await suite.db.doc('c/a').set({ s: 'text' });
    expect(suite.operations[0].value.fields).to.deep.equal({ s: { stringValue: 'text' } });
    expect(suite.operations[0].bytes).to.equal(59);
  });

  it('asks for the latency of each request', async () => {
    let asked = 0;
    suite.latency = () => ++asked;
    await suite.db.doc('c/a').set({});
    await suite.rest('GET', '/c/a');
    expect(asked).to.equal(2);
  });

  it('delays a write before it is stored, so that listeners and triggers wait too', async () => {
    let storedByThen;
    suite.latency = () => {
      storedByThen = suite.operations.length;
      return 1;
    };
    await suite.db.doc('c/a').set({});
    expect([storedByThen, suite.operations.length]).to.eql([0, 1]);
  });
});
