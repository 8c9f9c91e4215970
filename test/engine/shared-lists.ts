/** The inbox of the cookbook through a real SDK. `databases()` gives those that were started. */
import { expect } from 'chai';
import { Timestamp } from 'firebase-admin/firestore';
import { Run } from '../../functions/toolkit/engine/run.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { parsePattern } from '../../functions/toolkit/model/path.js';
import { erase } from '../../scripts/maintenance/erase.js';
import { modelIn } from '../access/models.js';

export function testSharedLists(databases, database: 'realtime' | 'firestore') {
  const model = modelIn('examples/inbox.ts', database);
  const at = database === 'realtime' ? 1000 : new Timestamp(1, 0);
  const sent = (from, more?) => ({ from, to: 'ann', post: 'p', at, ...more });
  const start = () =>
    new Run({ model, store: async (it) => databases().stores[it], hashKey: '', log() {} });
  const write = (values) => databases().write(model, database, values);
  const scan = (path) =>
    databases().stores[database].scan({ pattern: parsePattern(database, path), limit: 100 });
  const inbox = async () =>
    Object.fromEntries(
      (await scan('inbox/ann/items/{key}')).map(({ path, value }) => [
        path.split('/').at(-1),
        value,
      ]),
    );

  /** Pages of two rows, so that each view's scan must pass the other's entries. */
  async function drift() {
    const found = [];
    for (let next of scansFor(model, 'verify')) {
      while (next) {
        const page = await scanPage(start(), next, { limit: 2 });
        found.push(...page.findings.map(({ kind, path }) => `${kind} ${path}`));
        next = page.next;
      }
    }
    return found;
  }

  beforeEach(async () => {
    databases().loadRules(model);
    await write({ 'posts/p': { author: 'ann', text: 'Hi' } });
  });
  afterEach(() => write({ 'posts/p': undefined }));

  it('keeps a like and a reply with one id apart, and a read mark across an edit', async () => {
    await write({ 'likes/1': sent('bob'), 'replies/1': sent('bob', { text: 'Old' }) });
    await write({ 'read_replies/1': { at }, 'replies/1': sent('bob', { text: 'New' }) });
    const common = { id: '1', from: 'bob', post: 'p', at };
    expect(await inbox()).to.deep.equal({
      'like-1': { ...common, kind: 'like' },
      'reply-1': { ...common, kind: 'reply', text: 'New', read: true },
    });
    await write({ 'replies/1': undefined });
    expect(await inbox()).to.have.keys('like-1');
    expect(await scan('read_replies/{id}')).to.deep.equal([]);
  });

  it("backfills and verifies each view without touching the other's entries", async () => {
    await write({ 'likes/1': sent('bob'), 'likes/2': sent('bob'), 'likes/3': sent('bob') });
    const orphans = [
      'inbox/ann/items/like-z',
      'inbox/ann/items/reply-z',
      'inbox/bob/items/reply-😀',
    ];
    await databases().put(database, {
      'replies/1': sent('bob', { text: 'Older than the view' }),
      ...Object.fromEntries(orphans.map((path) => [path, { id: 'z' }])),
    });
    expect((await drift()).filter((it) => it.includes(' inbox/'))).to.have.members([
      'missing inbox/ann/items/reply-1',
      ...orphans.map((path) => `orphaned ${path}`),
    ]);
    const backfill = (only) =>
      databases().settle(model, () => [
        { kind: 'repair', sweeps: scansFor(model, 'backfill', { only }) },
      ]);
    await backfill(['inboxReplies']);
    expect(await inbox()).to.have.keys('like-1', 'like-2', 'like-3', 'like-z', 'reply-1');
    await backfill(['inboxLikes']);
    expect(await drift()).to.deep.equal([]);
  });

  it("erases a sender's entries of both kinds, and a reader's whole inbox", async () => {
    await write({ 'likes/1': sent('bob'), 'likes/2': sent('cy'), 'read_likes/2': { at } });
    await write({ 'replies/2': sent('bob', { text: 'Hello' }) });
    const target = () => ({ model, run: start(), writes: true, limiter: { ready() {} } });
    await erase(target(), ['bob']);
    expect(await inbox()).to.have.keys('like-2');
    await erase(target(), ['ann']);
    expect(await inbox()).to.deep.equal({});
    expect(await scan('read_likes/{id}')).to.deep.equal([]);
  });
}
