/** Sources below a source, records that are a union, and a unique value in a nested field. */
import { expect } from 'chai';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { ADMIN, NOW, REMOVE } from '../support/clients.js';
import { denies, grants, useStage } from './stage.js';

const writtenBy = (grant) => ({ create: grant, update: grant, delete: grant });

for (const database of TESTED_DATABASES) {
  const declare = f[database];
  const onRealtime = database === 'realtime';

  describe(`a source and a view below a source on ${database}`, () => {
    const { as, seed } = useStage(database, () => {
      const mine = f.self('uid').manages();
      const users = declare('users/{uid}', {
        schema: z.object({
          name: z.string(),
          bio: z.string().optional(),
          at: f.serverTime('write'),
        }),
        allow: { ...writtenBy(mine), update: [mine, f.claim('editor').only('bio')] },
      });
      const inbox = declare('users/{uid}/inbox/{id}', {
        schema: z.object({ text: z.string() }),
        allow: { list: f.self('uid'), create: f.notSelf('uid') },
      });
      const value = ({ text }) => ({ text });
      const previews = f.view('users/{uid}/previews/{id}', { from: inbox, value, read: [] });
      const news = declare('news/{id}', {
        schema: z.object({ text: z.string() }),
        allow: { read: f.via(users, { uid: f.caller }) },
      });
      return f.defineModel({ users, inbox, previews, news });
    });
    const [USER, MESSAGE] = ['users/ann', 'users/ann/inbox/m1'];
    const [ann, hi] = [{ name: 'Ann', at: NOW }, { text: 'Hi' }];
    /** Realtime Database's `set` and `remove` would take the nested data along. */
    const create = (user) => (onRealtime ? as(user).update(USER, ann) : as(user).set(USER, ann));
    const remove = (user) =>
      onRealtime ? as(user).update(USER, { name: REMOVE, at: REMOVE }) : as(user).remove(USER);

    it('lets the child be written whether or not the parent exists', async () => {
      await grants(as('bob').set(MESSAGE, hi));
      await grants(create('ann'));
      await grants(as('bob').set('users/ann/inbox/m2', hi));
      await denies(as('bob').set('users/ann/inbox/m3', { text: 1 }));
      expect(await as('ann').list('users/ann/inbox')).to.have.keys('m1', 'm2');
    });

    it("opens no child to the parent's grants, and no parent to the child's", async () => {
      await grants(as('ann').set(USER, ann));
      await denies(as('ann').set(USER, { ...ann, inbox: { m1: hi } }));
      await denies(as('ann').set(MESSAGE, hi));
      await denies(as('ann').set('users/ann/previews/m1', hi));
      await seed({ [MESSAGE]: hi, 'users/ann/previews/m1': hi });
      await denies(as('ann').remove(MESSAGE));
      await denies(as('ann').get('users/ann/previews/m1'));
      await denies(as('ann').get(USER));
      await denies(as('bob').update(USER, ann));
      await (onRealtime ? denies : grants)(as('ann').set(USER, ann));
      await (onRealtime ? denies : grants)(as('ann').remove(USER));
      expect(await as(ADMIN).get(MESSAGE)).to.deep.equal(hi);
    });

    it('holds the parent to its schema and grants beside a child', async () => {
      const editor = as({ uid: 'ed', claims: { editor: true } });
      await seed({ [MESSAGE]: hi });
      await denies(create('bob'));
      if (onRealtime) await denies(editor.update(USER, { bio: 'New', at: NOW }));
      await grants(create('ann'));
      await grants(editor.update(USER, { bio: 'New', at: NOW }));
      await denies(editor.update(USER, { name: 'Ed', at: NOW }));
      await denies(as('ann').update(USER, { name: REMOVE, at: NOW }));
      await denies(as('ann').update(USER, { name: 'Anna', at: new Date(0) }));
      await denies(as('ann').update(USER, { stray: 1, at: NOW }));
      await grants(as('ann').update(USER, { bio: REMOVE, at: NOW }));
      await denies(remove('bob'));
      await grants(remove('ann'));
      expect(await as(ADMIN).get(MESSAGE)).to.deep.equal(hi);
    });

    it('finds no parent in a node that holds only children', async () => {
      await seed({ [MESSAGE]: hi, 'news/n1': hi });
      await denies(as('ann').get('news/n1'));
      await grants(create('ann'));
      await grants(as('ann').get('news/n1'));
    });
  });

  describe(`a record that is a union on ${database}`, () => {
    const { as } = useStage(database, () => {
      const common = { uid: z.string() };
      const schema = z.discriminatedUnion('type', [
        z.object({ ...common, type: z.literal('text'), body: z.string().max(5) }),
        z.object({
          ...common,
          type: z.literal('long'),
          body: z.string().min(1),
          by: z.object({ name: z.string() }).optional(),
        }),
        z.object({
          ...common,
          type: z.literal('image'),
          width: z.int(),
          by: z.object({ id: z.int() }),
        }),
      ]);
      const allow = writtenBy(f.owner('uid'));
      return f.defineModel({ posts: declare('posts/{id}', { schema, allow }) });
    });
    const set = (record) => as('ann').set('posts/p1', { uid: 'ann', ...record });
    const update = (fields) => as('ann').update('posts/p1', fields);

    it('must fit the variant that it names', async () => {
      await denies(set({ type: 'text', body: 'Too long' }));
      await denies(set({ type: 'text' }));
      await denies(set({ type: 'text', body: 'Hi', width: 1 }));
      await denies(set({ type: 'video', body: 'Hi' }));
      await denies(set({ body: 'Hi' }));
      await denies(set({ type: 'image', width: 1, by: { name: 'Ann' } }));
      await denies(set({ type: 'image', width: 1, by: { id: 1, name: 'Ann' } }));
      await denies(set({ type: 'text', body: 'Hi', uid: 'bob' }));
      await grants(set({ type: 'text', body: 'Hi' }));
      await grants(set({ type: 'image', width: 1, by: { id: 1 } }));
    });

    it('changes its variant only together with what that needs', async () => {
      await grants(set({ type: 'long', body: 'Too long' }));
      await denies(update({ type: 'text' }));
      await denies(update({ type: 'image', width: 1, by: { id: 1 } }));
      await grants(update({ type: 'image', width: 1, by: { id: 1 }, body: REMOVE }));
      await denies(update({ width: REMOVE }));
      await denies(as('bob').update('posts/p1', { width: 2 }));
    });
  });

  describe(`a unique value in a nested field on ${database}`, () => {
    const { as } = useStage(database, () => {
      const schema = z.object({
        profile: z.object({ handle: z.string().optional() }).nullish(),
        n: z.int(),
      });
      const users = declare('users/{uid}', { schema, allow: writtenBy(f.self('uid')) });
      const handles = f.unique('handles/{name}', { from: users, field: 'profile.handle' });
      return f.defineModel({ users, handles });
    });
    const take = (uid, handle) =>
      as(uid).batch(
        { set: `users/${uid}`, to: { n: 1, profile: { handle } } },
        { set: `handles/${handle.toLowerCase()}`, to: { uid } },
      );

    it('needs its reservation, which only one record gets', async () => {
      await grants(as('bob').set('users/bob', { n: 1 }));
      await grants(as('bob').set('users/bob', { n: 1, profile: null }));
      await denies(as('ann').set('users/ann', { n: 1, profile: { handle: 'Star' } }));
      await denies(as('ann').set('handles/star', { uid: 'ann' }));
      await grants(take('ann', 'Star'));
      await denies(take('bob', 'STAR'));
      await grants(take('bob', 'moon'));
      await denies(as('bob').update('users/bob', { 'profile/handle': 'star' }));
    });
  });
}
