import { expect } from 'chai';
import { ROOT, useFirestore } from './harness.js';

describe('embedded Firestore: REST', () => {
  const suite = useFirestore();
  const n = (integerValue) => ({ integerValue });

  it('creates, patches, gets, lists and deletes documents', async () => {
    await suite.rest('POST', '/c?documentId=a', { fields: { x: n(1), y: n('2') } });
    await suite.rest('POST', '/c?documentId=b', {});
    await suite.rest('PATCH', '/c/a?updateMask.fieldPaths=x&updateMask.fieldPaths=z', {
      fields: { z: n(3) },
    });
    expect((await suite.rest('GET', '/c/a')).body.fields).to.deep.equal({ y: n('2'), z: n('3') });
    expect((await suite.rest('PATCH', '/c/a?currentDocument.exists=false', {})).status).to.equal(
      409,
    );

    const first = (await suite.rest('GET', '/c?pageSize=1')).body;
    const second = (await suite.rest('GET', `/c?pageSize=1&pageToken=${first.nextPageToken}`)).body;
    expect(second.documents.map(({ name }) => name)).to.deep.equal([`${ROOT}/documents/c/b`]);
    expect(second).not.to.have.property('nextPageToken');

    await suite.rest('DELETE', '/c/a');
    expect((await suite.rest('GET', '/c/a')).body.error.status).to.equal('NOT_FOUND');
  });

  it('saturates increments, and takes maximums and minimums', async () => {
    const fields = { i: n('9223372036854775806'), hi: n(3), lo: n(3) };
    const updateTransforms = [
      { fieldPath: 'i', increment: n(5) },
      { fieldPath: 'hi', maximum: { doubleValue: 3 } },
      { fieldPath: 'lo', minimum: { doubleValue: 2.5 } },
    ];
    const writes = [{ update: { name: `${ROOT}/documents/c/a`, fields }, updateTransforms }];
    const [{ transformResults }] = (await suite.rest('POST', ':commit', { writes })).body
      .writeResults;
    expect(transformResults).to.deep.equal([
      n('9223372036854775807'),
      n('3'),
      { doubleValue: 2.5 },
    ]);
  });

  it('names the fault in a bad request, without its values', async () => {
    const elsewhere = 'projects/demo-other/databases/(default)/documents/c/a';
    for (const [method, path, body, message] of [
      ['POST', ':commit', '{', /not a JSON object/],
      ['POST', ':commit', { writes: [{ delete: 7 }] }, /writes.0.delete/],
      ['POST', ':commit', { writes: [{ delete: elsewhere }] }, /not in the database/],
      ['POST', ':runQuery', { structuredQuery: { from: [{}], lmit: 1 } }, /lmit/],
      ['PATCH', '/c/a', { fields: { age: n('secret') } }, /"age" holds no valid/],
      ['PATCH', '/c/a', '{"fields": {"__proto__": {"nullValue": null}}}', /reserved/],
      ['PATCH', '/c/a?updateMask.fieldPaths=__proto__.x', {}, /reserved/],
      ['GET', '/c/%E0', undefined, /percent-encoded/],
    ]) {
      const { status, body: reply } = await suite.rest(method, path, body);
      expect(status, reply.error?.message).to.equal(400);
      expect(reply.error.message)
        .to.match(message)
        .and.not.match(/secret/);
    }
  });

  it('refuses a token that is not an unsigned ID token', async () => {
    const { status } = await suite.rest('GET', '/c/a', undefined, {
      authorization: 'Bearer other',
    });
    expect(status).to.equal(401);
  });

  it('answers CORS for local pages only', async () => {
    const headers = {
      origin: 'http://localhost:5173',
      'access-control-request-headers': 'x-goog-api-client',
    };
    const preflight = await fetch(suite.url(`/v1/${ROOT}/documents:commit`), {
      method: 'OPTIONS',
      headers,
    });
    expect(preflight.headers.get('access-control-allow-origin')).to.equal(headers.origin);
    expect(preflight.headers.get('access-control-allow-headers')).to.equal('x-goog-api-client');
    const foreign = await suite.rest('PATCH', '/c/a', {}, { origin: 'http://localhost.example' });
    expect([foreign.status, suite.operations.length]).to.deep.equal([403, 0]);
  });
});
