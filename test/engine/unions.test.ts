/** Records that are a discriminated union, through the engine. */
import { expect } from 'chai';
import { z } from 'zod';
import { work } from '../../functions/toolkit/engine/work.js';
import { CASCADE_PAGE } from '../../functions/toolkit/features/cascade/remove-dependants.js';
import { expirableTime } from '../../functions/toolkit/features/expire/record-time.js';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { imported } from '../import/rig.js';
import { rigFor } from './rig.js';

const read = f.anyone();
const schema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('text'),
    uid: z.string(),
    body: z.string().trim(),
    contact: z.string().optional(),
  }),
  z.object({
    type: z.literal('poll'),
    uid: z.string().max(20),
    body: z.int(),
    contact: f.pii(z.string()),
    closesAt: z.date(),
    votes: z.int().optional(),
  }),
]);

for (const database of ['realtime', 'firestore']) {
  describe(`a record that is a union on ${database}`, () => {
    const users = f[database]('users/{uid}', { schema: z.object({ name: z.string() }) });
    const posts = f[database]('posts/{id}', { schema, owner: 'uid' });
    const model = f.defineModel({
      users,
      posts,
      cards: f.view('cards/{id}', {
        from: posts,
        value: (it) => ({ says: it.type === 'poll' ? it.closesAt.getUTCFullYear() : it.body }),
        join: { by: f.join(users, { by: 'uid', value: ({ name }) => name }) },
        read,
      }),
      counts: f.total('counts/{type}', { from: posts, keys: ({ type }) => ({ type }), read }),
      votes: f.derivedField(posts, 'votes', { from: users, keys: () => ({ id: 'p1' }) }),
      gone: f.cascade(users, { delete: posts, by: 'uid' }),
    });
    const closesAt = database === 'realtime' ? 0 : new Date(0);
    const poll = { type: 'poll', uid: 'ann', body: 2, closesAt };

    it('is corrected, stripped and derived as its own variant', async () => {
      compileRules(model);
      const rig = rigFor(model, database);
      await rig.write('users/ann', { name: 'Ann' });
      await rig.write('posts/p1', { ...poll, contact: 'private' });
      await rig.write('posts/p2', { type: 'text', uid: 'ann', body: ' Hi ', contact: 'public' });
      expect(rig.get('posts/p1')).to.deep.equal({ ...poll, votes: 1 });
      expect(rig.get('posts/p2')).to.deep.equal({
        type: 'text',
        uid: 'ann',
        body: 'Hi',
        contact: 'public',
      });
      expect(rig.under('cards/')).to.deep.equal([
        { says: 1970, by: 'Ann' },
        { says: 'Hi', by: 'Ann' },
      ]);

      await rig.write('posts/p1', { type: 'text', uid: 'ann', body: 'Now text', votes: 1 });
      expect(rig.get('posts/p1')).not.to.have.property('votes');
      expect([rig.get('counts/poll'), rig.get('counts/text')]).to.deep.equal([
        undefined,
        { count: 2 },
      ]);
      await rig.write('users/ann', undefined);
      expect(rig.under('posts/')).to.deep.equal([]);
    });

    it('is a violation, without the PII of any variant, if it is of none', async () => {
      const rig = rigFor(model, database);
      await rig.write('posts/p1', { type: 'quiz', uid: 'ann', contact: 'private' });
      expect(rig.get('posts/p1')).to.deep.equal({ type: 'quiz', uid: 'ann' });
      expect(rig.under('violations/ann')[0].problems[0].field).to.equal('type');
    });

    it('expires only by a time that its own variant declares', async () => {
      const rig = rigFor(f.defineModel({ posts }), database);
      const of = f.expire(posts, { at: 'closesAt' });
      const closesAt = database === 'realtime' ? 1e12 : new Date(1e12);
      const timeOf = (value) => expirableTime(rig.start(), of, { path: 'posts/p1', value });
      expect(timeOf({ ...poll, closesAt })).to.equal(1e12);
      expect(timeOf({ type: 'text', uid: 'ann', body: 'Was a poll', closesAt })).to.equal(
        undefined,
      );
    });

    it('stays valid when a cascade clears a field that only its variant has', async () => {
      const tasks = f[database]('tasks/{id}', {
        schema: z.discriminatedUnion('type', [
          z.object({ type: z.literal('team'), helper: z.string().nullable() }),
          z.object({ type: z.literal('solo') }),
        ]),
      });
      const release = f.cascade(users, { clear: tasks, by: 'helper' });
      const list = f.view('list/{id}', { from: tasks, value: ({ type }) => ({ type }), read });
      const rig = rigFor(f.defineModel({ users, tasks, release, list }), database);
      await rig.write('users/ann', { name: 'Ann' });
      await rig.write('tasks/t1', { type: 'team', helper: 'ann' });
      await rig.write('users/ann', undefined);
      expect(rig.get('tasks/t1').helper ?? null).to.equal(null);
      expect(rig.under('list/')).to.deep.equal([{ type: 'team' }]);
    });

    describe('with an id that is left over from another variant', () => {
      const tasks = f[database]('tasks/{id}', {
        schema: z.discriminatedUnion('type', [
          z.object({ type: z.literal('team'), helper: z.string().optional() }),
          z.looseObject({ type: z.literal('solo') }),
        ]),
      });
      const leftOver = { type: 'solo', helper: 'ann' };
      const rigWith = (gone) => rigFor(f.defineModel({ users, tasks, gone }), database);

      for (const action of ['delete', 'clear']) {
        const options = { [action]: tasks, by: 'helper' };
        const removed = action === 'delete' ? undefined : { type: 'team' };

        it(`is passed over by a cascade that would ${action}, even for a whole page`, async () => {
          const rig = rigWith(f.cascade(users, options));
          await rig.write('users/ann', { name: 'Ann' });
          for (let n = 0; n <= CASCADE_PAGE; n++) await rig.write(`tasks/a${n}`, leftOver);
          await rig.write('tasks/z', { type: 'team', helper: 'ann' });
          await rig.write('users/ann', undefined);
          expect(rig.under('tasks/a')).to.deep.equal(Array(CASCADE_PAGE + 1).fill(leftOver));
          expect(rig.get('tasks/z')).to.deep.equal(removed);
        });

        it(`loses the uid to an erasure that would ${action}`, async () => {
          const rig = rigWith(f.cascade(f.accounts, options));
          await rig.write('tasks/t1', leftOver);
          await work(rig.start(), [{ kind: 'cascade', of: 'gone', parent: 'ann' }]);
          expect(rig.get('tasks/t1')).to.deep.equal(removed && { type: 'solo' });
        });
      }
    });

    it('is refused if a cascade would clear a field that its variant requires', () => {
      const variants = (helper) => [
        z.object({ type: z.literal('team'), helper }),
        z.object({ type: z.literal('solo') }),
      ];
      const build = (helper) => () => {
        const schema = z.discriminatedUnion('type', variants(helper));
        const tasks = f[database]('tasks/{id}', { schema });
        f.defineModel({ users, tasks, release: f.cascade(users, { clear: tasks, by: 'helper' }) });
      };
      expect(build(z.string())).to.throw(/clearing the required field/);
      expect(build(z.string().optional())).not.to.throw();
    });

    it('is imported with each row read as its variant', async () => {
      const table =
        'id,Type,uid,body,closesAt\np1,poll,ann,2,1970-01-01T00:00:00Z\np2,text,ann,007,\np3,quiz,ann,1,';
      const { stored, places } = await imported(posts, 'a.csv', table);
      expect(stored).to.deep.equal({
        'posts/p1': poll,
        'posts/p2': { type: 'text', uid: 'ann', body: '007' },
      });
      expect(places).to.deep.equal(['4 type']);
    });

    it("is refused if a change of variant would show its owner's PII", () => {
      const kept = z.object({ type: z.literal('a'), phone: f.pii(z.string(), 'subject') });
      const beside = (other) => () =>
        f.defineModel({
          it: f[database]('a/{id}', { schema: z.discriminatedUnion('type', [kept, other]) }),
        });
      const type = z.literal('b');
      expect(beside(z.object({ type, phone: z.string() }))).to.throw(/would show it/);
      expect(beside(z.looseObject({ type }))).to.throw(/would show it/);
      expect(beside(z.object({ type }))).not.to.throw();
      expect(beside(kept.extend({ type }))).not.to.throw();
    });

    for (const policy of ['mask', 'hash']) {
      it(`is refused if a change of variant would show a stored ${policy}`, () => {
        const kept = z.object({ type: z.literal('a'), phone: f.pii(z.string(), policy) });
        const beside = (other) => () =>
          f.defineModel({
            it: f[database]('a/{id}', { schema: z.discriminatedUnion('type', [kept, other]) }),
          });
        const type = z.literal('b');
        expect(beside(z.object({ type, phone: z.string() }))).to.throw(/would show it/);
        expect(beside(z.looseObject({ type }))).to.throw(/would show it/);
        expect(beside(z.object({ type }))).not.to.throw();
        expect(beside(z.object({ type, phone: f.pii(z.string()) }))).not.to.throw();
      });
    }

    it('is refused if PII would show as redacted text, or inside an open object', () => {
      const build = (kept, other) => () => {
        const schema = z.discriminatedUnion('type', [
          z.object({ type: z.literal('a'), contact: kept }),
          z.object({ type: z.literal('b'), contact: other }),
        ]);
        f.defineModel({ it: f[database]('a/{id}', { schema }) });
      };
      const phone = f.pii(z.string(), 'subject');
      expect(build(phone, f.redacted(z.string()))).to.throw(/would show it/);
      for (const open of [z.looseObject({}), z.record(z.string(), z.string()), z.unknown()]) {
        expect(build(z.object({ phone }), open)).to.throw(/would show it/);
      }
      expect(build(z.object({ phone }), z.object({ city: z.string() }))).not.to.throw();
      expect(build(z.object({ phone }), z.record(z.string(), phone))).not.to.throw();
      expect(build(f.redacted(z.string()), z.string())).not.to.throw();
    });

    it('is refused without a discriminator, or with a server time in only some variants', () => {
      const build = (it) =>
        compileRules(f.defineModel({ it: f[database]('a/{id}', { schema: it }) }));
      expect(() => build(z.union(schema.options))).to.throw(/z\.discriminatedUnion/);
      const stamped = z.object({ type: z.literal('a'), at: f.serverTime('write') });
      const some = z.discriminatedUnion('type', [stamped, z.object({ type: z.literal('b') })]);
      expect(() => build(some)).to.throw(/same way in every variant/);
    });
  });
}
