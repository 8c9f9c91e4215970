/** What a browser cannot be made to do on demand: repeated requests, lost responses and bad input. */
import { expect } from 'chai';
import { ROOT, useFirestore } from './harness.js';

const WATCH = {
  database: ROOT,
  addTarget: { targetId: 2, documents: { documents: [`${ROOT}/documents/c/a`] } },
};

describe('WebChannel on the embedded Firestore', () => {
  const suite = useFirestore();

  async function call(method, query, form = undefined, headers = {}) {
    const path = `/google.firestore.v1.Firestore/${method}/channel?${new URLSearchParams(query)}`;
    const post = form && { method: 'POST', body: new URLSearchParams(form) };
    const response = await fetch(suite.url(path), { ...post, headers });
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text.replace(/^\d+\n/, '')) };
  }

  function formOf(ofs, ...requests) {
    const fields = requests.map((request, index) => [
      `req${index}___data__`,
      JSON.stringify(request),
    ]);
    return { count: requests.length, ofs, ...Object.fromEntries(fields) };
  }

  async function open(method, first, more = {}) {
    const SID = (await call(method, {}, { ...formOf(0, first), ...more })).body[0][1][1];
    return {
      SID,
      post: (ofs, ...requests) => call(method, { SID }, formOf(ofs, ...requests)),
      poll: async (AID, query = {}) => (await call(method, { SID, AID, CI: 1, ...query })).body,
    };
  }

  it('applies a write once when its POST is repeated, and refuses a gap', async () => {
    const updateTransforms = [{ fieldPath: 'n', increment: { integerValue: '1' } }];
    const update = { name: `${ROOT}/documents/c/a` };
    const add = { writes: [{ update, updateMask: {}, updateTransforms }] };
    const { post, poll } = await open('Write', { database: ROOT });
    await post(1, add);
    await post(1, add, add);
    expect((await post(9, add)).status).to.equal(400);
    await poll(2);
    expect((await suite.db.doc('c/a').get()).data()).to.eql({ n: 2 });
  });

  it('sends responses again until they are acknowledged', async () => {
    const { poll } = await open('Listen', WATCH);
    const first = await poll(0);
    expect(first.map(([id]) => id)).to.eql([1, 2, 3]);
    expect(await poll(0)).to.eql(first);
    expect(await poll(2)).to.eql(first.slice(2));
    expect(await poll(3, { TO: 1 })).to.eql([[4, ['noop']]]);
  });

  it('stops listening when a session ends, and tells the SDK to open another', async () => {
    const { SID, poll } = await open('Listen', WATCH);
    await poll(0);
    await call('Listen', { SID, TYPE: 'terminate' }, {});
    expect(await suite.billed(() => suite.seed({ 'c/a': {} }))).to.eql(['admin write c/a']);
    expect((await poll(3)).error).to.include({ code: 400 });
    expect((await poll(3)).error.message).to.match(/^Unknown SID/);
  });

  it('ends a stream with the cause of a bad token or a bad request', async () => {
    const statusOf = async (more) =>
      (await (await open('Listen', WATCH, more)).poll(0))[0][1][0].error.status;
    expect(await statusOf({ headers: 'Authorization:Bearer x\r\n' })).to.equal('UNAUTHENTICATED');
    expect(await statusOf({ req0___data__: '{' })).to.equal('INVALID_ARGUMENT');
  });

  it('refuses a malformed POST, another method, and a page from elsewhere', async () => {
    const origin = 'http://localhost.example';
    expect((await call('Listen', {}, { count: 1e12 })).status).to.equal(400);
    expect((await call('Listen', {}, { count: 'x' })).status).to.equal(400);
    expect((await call('Commit', {}, {})).status).to.equal(501);
    expect((await call('Listen', {}, formOf(0, WATCH), { origin })).status).to.equal(403);
  });
});
