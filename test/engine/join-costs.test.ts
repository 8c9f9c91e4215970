/** What joins cost on Firestore, in the operations that the embedded database counts. */
import { expect } from 'chai';
import { anyone, defineModel, firestore, join, view } from 'firebreak';
import { z } from 'zod';
import { compileIndexes } from '../../rules/compile/firestore/indexes.js';
import { startDatabases } from '../maintenance/databases.js';

const many = (length, make) => Array.from({ length }, (_, index) => make(index));
let made = 0;

function modelWith(options = {}, parent = '') {
  const root = `j${++made}`;
  const users = firestore(`${root}${parent}users/{uid}`, {
    schema: z.object({ name: z.string() }),
  });
  const posts = firestore(`${root}${parent}posts/{postId}`, {
    schema: z.object({ author: z.string(), title: z.string(), readers: z.array(z.string()) }),
  });
  const lists = view(`${root}${parent}lists/{reader}/posts/{postId}`, {
    from: posts,
    keys: (post) => post.readers.map((reader) => ({ reader })),
    value: ({ title }) => ({ title }),
    join: { name: join(users, { by: 'author', value: (user) => user.name }) },
    read: anyone(),
    ...options,
  });
  return {
    root: root + parent.replace('{org}', 'acme'),
    model: defineModel({ users, posts, lists }),
  };
}

describe('the cost of joins on Firestore', () => {
  let databases;
  before(async () => void (databases = await startDatabases()));
  after(() => databases.close());

  function appWith(...settings) {
    const { root, model } = modelWith(...settings);
    const inRoot = (records) =>
      Object.fromEntries(Object.entries(records).map(([path, value]) => [root + path, value]));
    return {
      /** Runs no trigger. */
      store: (records) => databases.put('firestore', inRoot(records)),
      async cost(records) {
        await databases.write(model, 'firestore', inRoot(records));
        return databases.operations.length;
      },
      async names() {
        const pattern = model.declarations.lists.pattern;
        const rows = await databases.stores.firestore.scan({ pattern, limit: 5000 });
        return rows.map(({ value }) => value.name);
      },
    };
  }

  for (const [title, options, costs] of [
    ['that a query finds', {}, [52, 52, 53]],
    ['that share a link', { where: () => true }, [53, 52, 53]],
  ]) {
    it(`is about one operation each for 50 entries of a record ${title}`, async () => {
      const app = appWith(options);
      const post = { author: 'ann', title: 'One', readers: many(50, (it) => `r${it}`) };
      await app.cost({ 'users/ann': { name: 'Ann' } });
      expect([
        await app.cost({ 'posts/p': post }),
        await app.cost({ 'posts/p': { ...post, title: 'Two' } }),
        await app.cost({ 'users/ann': { name: 'Anna' } }),
      ]).to.deep.equal(costs);
      expect(await app.names()).to.deep.equal(many(50, () => 'Anna'));
    });
  }

  const postsByAnn = (length, readers = ['r']) =>
    Object.fromEntries(
      many(length, (it) => [`posts/p${it}`, { author: 'ann', title: '', readers }]),
    );

  for (const parent of ['', '/{org}/']) {
    it(`is a read and a write for each post that a rename is copied to${parent && ', below a parent'}`, async () => {
      const app = appWith({}, parent);
      await app.store(postsByAnn(50));
      expect(await app.cost({ 'users/ann': { name: 'Anna' } })).to.equal(102);
      expect(await app.names()).to.deep.equal(many(50, () => 'Anna'));
    });
  }

  it('reaches past one page of records and one commit of entries', async function () {
    this.timeout(120_000);
    const app = appWith();
    const large = { author: 'ann', title: '', readers: many(1600, (it) => `r${it}`) };
    await app.store({ ...postsByAnn(501), 'posts/large': large });
    await app.cost({ 'users/ann': { name: 'Anna' } });
    expect(await app.names()).to.deep.equal(many(2101, () => 'Anna'));
  });

  it("keeps the index for a join's query where the app's own file turns it off", () => {
    for (const fieldPath of ['author', '*', 'title']) {
      const { root, model } = modelWith();
      const fieldOverrides = [{ collectionGroup: `${root}posts`, fieldPath, indexes: [] }];
      const file = compileIndexes(model, { name: 'own', text: JSON.stringify({ fieldOverrides }) });
      const override = JSON.parse(file).fieldOverrides.find((it) => it.fieldPath === 'author');
      const wanted = [{ order: 'ASCENDING', queryScope: 'COLLECTION' }];
      expect(override?.indexes).to.deep.equal(fieldPath === 'title' ? undefined : wanted);
    }
  });
});
