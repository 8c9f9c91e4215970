import { expect } from 'chai';
import { anyone, defineModel, firestore, owner, realtime, self, total, view } from 'firebreak';
import { realtimePaths } from 'firebreak/client';
import { z } from 'zod';
import { DATABASES, startDatabases } from '../maintenance/databases.js';
import { testSharedLists } from './shared-lists.js';

for (const database of DATABASES) {
  describe(`views that share a list on ${database}`, () => {
    let databases;
    before(async () => (databases = await startDatabases()));
    after(() => databases.close());

    describe('in the inbox', () => testSharedLists(() => databases, database));

    const source = { realtime, firestore }[database];
    const schema = z.object({ uid: z.string() });
    const from = source('a/{id}', { schema });
    const options = { from, keys: ({ uid }) => ({ uid }), read: self('uid') };
    const entries = (key, more?) =>
      view(`inbox/{uid}/${key}`, { ...options, value: () => 1, ...more });
    for (const [title, other, code] of [
      ['the same prefix', entries('like-{id}'), 'path-overlap'],
      ['no prefix', entries('{id}'), 'path-overlap'],
      ['a prefix that starts with another', entries('like-a-{id}'), 'invalid-path'],
      ['other readers', entries('reply-{id}', { read: anyone() }), 'conflicting-options'],
      [
        'readers that the record names',
        entries('reply-{id}', { read: owner('uid') }),
        'unenforceable-grant',
      ],
      ['a prefix in the middle', entries('a-{id}/more'), 'invalid-path'],
      ['a total', total('totals/of-{uid}', options), 'invalid-path'],
      ['a source', source('b/of-{id}', { schema }), 'invalid-path'],
    ]) {
      it(`are refused with ${title}`, () => {
        const define = () => defineModel({ from, likes: entries('like-{id}'), other });
        expect(define).to.throw().with.property('code', code);
      });
    }
  });
}

describe("a client's path to a shared list", () => {
  it('has the prefix in an entry, and not in the list', () => {
    const [paths, path] = [realtimePaths(), 'inbox/{uid}/like-{id}'];
    expect(paths.one(path, { uid: 'ann', id: 'a.b' })).to.equal('inbox/ann/like-a~2Eb');
    expect(paths.list(path, { uid: 'ann' })).to.equal('inbox/ann');
  });
});
