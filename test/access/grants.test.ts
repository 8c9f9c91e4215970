/** What no example shows: wide schemas, lists, derived fields and the cost of lookups. */
import { expect } from 'chai';
import { arrayRemove, arrayUnion, doc, getFirestore, updateDoc } from 'firebase/firestore';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { allEmbedded, TESTED_DATABASES } from '../support/backends.js';
import { ADMIN, REMOVE } from '../support/clients.js';
import { modelIn } from './models.js';
import { denies, grants, useStage } from './stage.js';

const mine = f.owner('user');
const mover = { uid: 'max', claims: { mover: true } };

for (const database of TESTED_DATABASES) {
  const declare = f[database];

  describe(`a record with 50 protected fields on ${database}`, () => {
    const names = Array.from({ length: 50 }, (_, index) => `field${index}`);
    const each = (value: unknown) => Object.fromEntries(names.map((name) => [name, value]));
    const fields = { user: z.string(), place: z.string(), ...each(z.int().min(0).optional()) };
    const { as } = useStage(database, () => {
      const open = [mine.except(...names), f.claim('admin')];
      const update = [...open, f.claim('mover').only('place')];
      const allow = { read: mine, create: open, update } as never;
      return f.defineModel({ wide: declare('wide/{id}', { schema: z.object(fields), allow }) });
    });

    it('keeps each from limited roles, and lets an admin write all at once', async () => {
      const admin = as({ uid: 'root', claims: { admin: true } });
      await grants(admin.set('wide/w1', { user: 'ann', place: 'A', ...each(1) }));
      await grants(admin.update('wide/w1', each(2)));
      await grants(as('ann').update('wide/w1', { place: 'B' }));
      await grants(as(mover).update('wide/w1', { place: 'C' }));
      for (const name of names) {
        await denies(as('ann').update('wide/w1', { [name]: 3 }));
        await denies(as(mover).update('wide/w1', { [name]: REMOVE }));
      }
      await denies(admin.update('wide/w1', { field49: 'text' }));
    });
  });

  describe(`objects that must not change on ${database}`, () => {
    const { as, seed } = useStage(database, () => {
      const named = z.object({ name: z.string() });
      const users = declare('users/{uid}', { schema: named });
      const schema = z.looseObject({
        user: z.string(),
        origin: named.optional(),
        author: named.optional(),
      });
      const posts = declare('posts/{postId}', {
        schema,
        allow: { create: mine, update: mine },
        writeOnce: ['origin'],
      });
      const join = f.join(users, { by: 'user', value: ({ name }) => ({ name }) });
      return f.defineModel({ users, posts, author: f.derivedField(posts, 'author', join) });
    });

    it('stay as they are, whether write-once or derived, while the rest changes', async () => {
      await denies(as('ann').set('posts/p1', { user: 'ann', author: { name: 'Queen' } }));
      await seed({ 'posts/p1': { user: 'ann', author: { name: 'Ann' } } });
      await grants(as('ann').update('posts/p1', { origin: { name: 'Web' }, undeclared: 1 }));
      for (const name of ['origin', 'author']) {
        await denies(as('ann').update('posts/p1', { [name]: { name: 'Other' } }));
        await denies(as('ann').update('posts/p1', { [`${name}/name`]: REMOVE }));
        await denies(as('ann').update('posts/p1', { [name]: REMOVE }));
      }
      await denies(as('ann').set('posts/p1', { user: 'ann' }));
      await denies(as('bob').update('posts/p1', { undeclared: 2 }));
    });
  });

  describe(`field limits on ${database}`, () => {
    const { as, seed } = useStage(database, () => {
      const posts = declare('posts/{postId}', {
        schema: z.looseObject({
          user: z.string(),
          place: z.string().optional(),
          addedLater: z.string().optional(),
          replies: z
            .array(z.enum(['yes', 'no']))
            .max(5)
            .default([]),
          likes: z.int().optional(),
        }),
        allow: {
          create: mine,
          update: [
            mine.except('replies'),
            f.claim('mover').only('place'),
            f.signedIn().appends('replies'),
          ],
        },
      });
      const schema = z.object({ user: z.string() });
      const likes = declare('likes/{postId}/by/{uid}', { schema });
      const count = f.derivedField(posts, 'likes', { from: likes });
      return f.defineModel({ posts, likes, count });
    });
    beforeEach(() => seed({ 'posts/p1': { user: 'ann', replies: ['yes'], likes: 3 } }));

    it('closes to a limited role every field that its grant does not name', async () => {
      await grants(as(mover).update('posts/p1', { place: 'A' }));
      await denies(as(mover).update('posts/p1', { addedLater: 'x' }));
      await denies(as(mover).update('posts/p1', { undeclared: 'x' }));
    });

    it('keeps every client from a derived field', async () => {
      await denies(as('ann').set('posts/p2', { user: 'ann', likes: 9 }));
      await denies(as('ann').update('posts/p1', { likes: 9 }));
      await denies(as('ann').update('posts/p1', { likes: REMOVE }));
      await denies(as('ann').set('posts/p1', { user: 'ann', replies: ['yes'] }));
      await grants(as('ann').update('posts/p1', { place: 'A' }));
    });

    it('lets a list grow at its end, and nothing else', async () => {
      const next = database === 'realtime' ? { 'replies/1': 'no' } : { replies: ['yes', 'no'] };
      await grants(as('bob').update('posts/p1', next));
      for (const replies of [['no', 'yes', 'no'], ['yes'], [], REMOVE]) {
        await denies(as('bob').update('posts/p1', { replies }));
      }
      await denies(as('bob').update('posts/p1', { 'replies/0': 'no' }));
    });
  });
}

describe('a list of members on firestore', () => {
  const { as, seed } = useStage('firestore', () => {
    const team = f.members('team');
    const schema = z.object({ team: z.array(z.string()) });
    const allow = { list: team, update: team.leaves('team') };
    return f.defineModel({ boards: f.firestore('boards/{id}', { schema, allow }) });
  });

  it('grants reading, and lets a member remove nobody but themselves', async () => {
    await seed({ 'boards/b1': { team: ['ann', 'bob'] } });
    const change = (uid: string, team: unknown) =>
      updateDoc(doc(getFirestore(as(uid).app), 'boards/b1'), { team });
    await grants(as('bob').get('boards/b1'));
    await denies(change('eve', arrayUnion('eve')));
    await denies(change('bob', arrayUnion('eve')));
    await denies(change('bob', arrayRemove('ann')));
    await denies(change('bob', arrayRemove('ann', 'bob')));
    await grants(change('bob', arrayRemove('bob')));
    await denies(as('bob').get('boards/b1'));
    expect(await as(ADMIN).get('boards/b1')).to.eql({ team: ['ann'] });
  });
});

describe('a lookup that needs a user, on firestore', () => {
  const { as, billed } = useStage('firestore', () => modelIn('examples/private-chat.ts'));

  it('is not made for someone who is signed out', async () => {
    const read = (uid: string | null) => billed(() => denies(as(uid).get('chat_logs/c1/posts/p1')));
    const reads = [await read(null), await read('eve')];
    if (allEmbedded) expect(reads).to.eql([[], ['chats/c1']]);
  });
});

describe('lookups on firestore, which bills them', () => {
  // In this model the grants with lookups are declared before the owner's.
  const { as, seed, billed } = useStage('firestore', () => modelIn('examples/roles.ts'));

  it('are made only when no free check decides', async () => {
    const admin = { uid: 'root', claims: { admin: true } };
    await seed({
      'tickets/t1': { user: 'ann', text: 'Help' },
      'users/dana': { name: 'Dana', role: 'admin' },
    });
    const edit = (user: Parameters<typeof as>[0], text: unknown) =>
      as(user).update('tickets/t1', { text });
    const costs = async (act: () => Promise<unknown>, paths: string[]) => {
      const reads = await billed(act);
      if (allEmbedded) expect(reads).to.eql(paths);
    };
    await costs(() => grants(as('ann').get('tickets/t1')), ['tickets/t1']);
    await costs(() => grants(edit('ann', 'Please')), []);
    await costs(() => grants(edit(admin, 'Done')), []);
    await costs(() => denies(edit(null, 'Spam')), []);
    await costs(() => denies(edit('dana', 5)), []);
    await costs(() => grants(edit('dana', 'Closed')), ['users/dana']);
  });
});
