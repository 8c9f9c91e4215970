import { expect } from 'chai';
import fc from 'fast-check';
import { anyone, defineModel, derivedField, firestore, join, pii, realtime, view } from 'firebreak';
import { z } from 'zod';
import { clean } from '../../functions/toolkit/derive/clean.js';
import { encode, toTree } from '../../functions/toolkit/derive/codec.js';
import { rigFor } from './rig.js';

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`corrections and violations on ${database}`, () => {
    function rigWith(fields, value = (record) => ({ ...record })) {
      const things = source('things/{id}', {
        schema: z.object({ user: z.string().optional(), ...fields }),
        owner: 'user',
      });
      const copies = view('copies/{id}', { from: things, value, read: anyone() });
      return rigFor(defineModel({ things, copies }), database);
    }

    it('correcting twice equals correcting once, for any input', () => {
      const things = source('things/{id}', {
        schema: z.object({
          a: z
            .string()
            .trim()
            .overwrite((text) => text.slice(0, 3))
            .catch(''),
          b: z.coerce
            .number()
            .overwrite((number) => Math.min(number, 9))
            .catch(0),
          c: z
            .array(z.object({ a: z.string().toLowerCase(), b: pii(z.string(), 'mask') }))
            .default([]),
          d: z.record(z.string(), pii(z.string(), 'hash')).nullable().optional(),
        }),
      });
      const key = fc.constantFrom('a', 'b', 'c', 'd', '0', 'x.y', '__proto__', 'constructor');
      const value = fc.anything({
        key,
        maxDepth: 3,
        values: [fc.string(), fc.integer(), fc.constant(null)],
      });
      const property = fc.property(fc.dictionary(key, value), (input) => {
        const once = clean(things, encode(database, things.shape, input) ?? {}, 'key');
        expect(clean(things, once.stored, 'key').changed).to.equal(false);
      });
      fc.assert(property, { seed: 1, numRuns: 2000 });
    });

    it('writes a correction once, keeps undeclared fields, and shows them to no view', async () => {
      const rig = rigWith({ name: z.string().trim(), deep: z.object({ n: z.int().default(1) }) });
      await rig.write('things/t', { name: ' x ', legacy: 1, deep: { old: 2 } });
      expect(rig.writes.map(({ path }) => path).sort()).to.deep.equal([
        'copies/t',
        'things/t',
        'things/t',
      ]);
      expect(rig.get('things/t')).to.deep.equal({ name: 'x', legacy: 1, deep: { n: 1, old: 2 } });
      expect(rig.get('copies/t')).to.deep.equal({ name: 'x', deep: { n: 1 } });
    });

    it('stores the result of a correction that changes its input in place', async () => {
      const inPlace = (given) => Object.assign(given, { n: 1 });
      const rig = rigWith({ deep: z.preprocess(inPlace, z.object({ n: z.int() })) });
      await rig.write('things/t', { deep: { n: 2 } });
      expect(rig.writes.at(-1).value).to.deep.equal({ deep: { n: 1 } });
      expect(rig.writes.filter(({ path }) => path === 'things/t')).to.have.length(2);
    });

    it('gives a view the default that was stored, although each parse invents another', async () => {
      const rig = rigWith({ token: z.string().default(() => crypto.randomUUID()) });
      await rig.write('things/t', { user: 'a' });
      expect(rig.get('things/t').token).to.have.length(36);
      expect(rig.get('copies/t')).to.deep.equal(rig.get('things/t'));
    });

    it('stops and reports a correction that never settles', async () => {
      const rig = rigWith({ n: z.number().overwrite((n) => n + 1), secret: pii(z.string()) });
      await rig.write('things/t', { user: 'a', n: 1, secret: 'x' });
      expect(rig.get('things/t')).to.deep.equal({ user: 'a', n: 1 });
      expect(rig.get('copies/t')).to.equal(undefined);
      expect(rig.logs.find(({ event }) => event === 'unsettled')).to.deep.include({
        fields: ['n'],
      });
    });

    it('stops and reports a correction that follows the clock', async () => {
      let now = 0;
      const rig = rigWith({ at: z.number().overwrite(() => now) });
      rig.set('things/t', { at: -1 });
      await rig.handle(rig.events.shift(), async (call) => (now++, call()));
      expect(rig.events).to.deep.equal([]);
      expect(rig.logs.map(({ event }) => event)).to.deep.equal(['unsettled']);
    });

    it('keeps a violation, tells its owner each field and reason, and forgets it once fixed', async () => {
      const rig = rigWith({
        n: z.int().max(5),
        map: z.record(
          z.string(),
          z.string().refine((it) => it === 'ok', { error: (it) => `Not ${it.input}` }),
        ),
        secret: pii(z.string()),
      });
      await rig.write('things/t', { user: 'a', n: 1, map: { k: 'ok' } });
      await rig.write('things/t', {
        user: 'a',
        n: 6,
        map: { 'private key': 'private' },
        secret: 'private',
      });
      expect(rig.get('things/t')).to.deep.equal({
        user: 'a',
        n: 6,
        map: { 'private key': 'private' },
      });
      expect(rig.get('copies/t')).to.equal(undefined);
      const [{ record, problems }] = rig.under('violations/a/');
      expect([record, ...Object.values(problems)]).to.deep.equal([
        'things/t',
        { field: 'n', reason: 'Too big: expected number to be <=5' },
        { field: 'map.*', reason: 'Invalid input' },
      ]);
      expect(JSON.stringify(rig.logs)).to.include('violation').and.not.include('private');
      await rig.write('things/t', { user: 'a', n: 5, map: { k: 'ok' } });
      expect([rig.under('violations/'), rig.get('copies/t').n]).to.deep.equal([[], 5]);
    });

    it("leaves out an entry whose function throws, and logs nothing of the error's text", async () => {
      const rig = rigWith({ text: z.string() }, ({ text }) => JSON.parse(text));
      await rig.write('things/t', { text: '{"n":1}' });
      expect(rig.get('copies/t')).to.deep.equal({ n: 1 });
      await rig.write('things/t', { text: 'private' });
      expect(rig.get('copies/t')).to.equal(undefined);
      expect(JSON.stringify(rig.logs)).to.include('SyntaxError').and.not.include('private');
    });

    it('leaves out an entry that the database would refuse, and says why', async () => {
      const rig = rigWith({ key: z.string() }, ({ key }) => ({ [key]: true }));
      await rig.write('things/t', { key: 'k'.repeat(2000) });
      expect(rig.get('copies/t')).to.equal(undefined);
      expect(rig.logs[0].reason).to.match(/is over \d+ bytes/);
    });

    it('comes to rest when the schema corrects or refuses a derived field', async () => {
      const users = source('users/{uid}', { schema: z.object({ name: z.string() }) });
      const posts = source('posts/{id}', {
        schema: z.object({ by: z.string(), name: z.string().toUpperCase().max(3).optional() }),
      });
      const name = derivedField(posts, 'name', join(users, { by: 'by', value: (it) => it.name }));
      const rig = rigFor(defineModel({ users, posts, name }), database);
      await rig.write('posts/p', { by: 'a' });
      await rig.write('users/a', { name: 'ada' });
      expect(rig.get('posts/p')).to.deep.equal({ by: 'a', name: 'ADA' });
      await rig.write('users/a', { name: 'adaline' });
      expect(rig.get('posts/p')).to.deep.equal({ by: 'a' });
    });
  });
}

describe('what Realtime Database cannot store', () => {
  const things = realtime('things/{id}', {
    schema: z.object({
      id: z.string(),
      list: z.array(z.number()),
      holes: z.array(z.number().nullable()).optional(),
      nothing: z.string().nullable(),
      digits: z.record(z.string(), z.string()),
      inner: z.object({ tags: z.array(z.string()) }),
      when: z.date().optional(),
    }),
  });
  const read = (json) => clean(things, toTree(json), '');

  it('is read back from the schema, and needs no correction', () => {
    const { record, changed } = read({ id: 'x', holes: [1, null, 3], digits: ['a', 'b'], when: 5 });
    expect(changed).to.equal(false);
    expect(record).to.deep.equal({
      id: 'x',
      list: [],
      holes: [1, null, 3],
      nothing: null,
      digits: { 0: 'a', 1: 'b' },
      inner: { tags: [] },
      when: new Date(5),
    });
  });

  it('closes the gap that a removed element leaves', () => {
    expect(read({ id: 'x', list: { 0: 1, 5: 2 } }).stored.list).to.deep.equal({ 0: 1, 1: 2 });
  });

  it('makes no huge list of one large index', () => {
    expect(read({ id: 'x', list: { 999999999: 1 } }).problems[0].field).to.equal('list');
  });
});
