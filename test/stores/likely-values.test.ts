/** A read that is given the value that a path is likely to hold. */
import { hash } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { anyone, defineModel, realtime, view } from 'firebreak';
import { z } from 'zod';
import { toTree } from '../../functions/toolkit/derive/codec.js';
import { DATABASES, startDatabases } from '../maintenance/databases.js';

const body = 'x'.repeat(100_000);

describe('a read with a likely value', () => {
  let databases;
  before(async () => void (databases = await startDatabases()));
  after(() => databases.close());

  const readsSoFar = () => databases.operations.filter(({ kind }) => kind === 'read');
  const bytesSoFar = () => readsSoFar().reduce((sum, { bytes }) => sum + bytes, 0);
  async function read(database, path, likely) {
    databases.operations.length = 0;
    return (await databases.stores[database].read([path], [likely]))[0];
  }

  for (const database of DATABASES) {
    it(`gives that value only while it is stored, on ${database}`, async () => {
      await databases.put(database, { 'long/a': { title: 'One', body } });
      const first = await databases.get(database, 'long/a');
      expect(await read(database, 'long/a', first)).to.equal(first);
      expect(readsSoFar()).to.have.length(1);

      await databases.put(database, { 'long/a': { title: 'Two', body } });
      const second = await read(database, 'long/a', first);
      expect(second).to.deep.equal({ title: 'Two', body });
      expect(await read(database, 'long/a', second)).to.equal(second);

      await databases.put(database, { 'long/a': undefined });
      expect(await read(database, 'long/a', second)).to.equal(undefined);
    });
  }

  it('downloads nothing from Realtime Database for any value that an event could hold', async () => {
    const key = fc.constantFrom('a', 'B', '-1', '0', '2', '10', '007', '2147483648', 'é', 'a b');
    const scalar = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.boolean(),
      fc.integer(),
      fc.constant(0.1),
    );
    const mapOf = (value) => fc.dictionary(key, value, { minKeys: 1 });
    const property = fc.asyncProperty(mapOf(fc.oneof(scalar, mapOf(scalar))), async (value) => {
      await databases.put('realtime', { 'any/a': value });
      await read('realtime', 'any/a', toTree(value));
      expect(bytesSoFar()).to.equal(0);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('is not fooled by a key that imitates two others in the hash', async () => {
    await databases.put('realtime', { 'pair/p': { a: 1, b: 2 } });
    const hashOfOne = hash('sha1', 'number:3ff0000000000000', 'base64');
    const imitation = { [`a:${hashOfOne}:b`]: 2 };
    expect(await read('realtime', 'pair/p', imitation)).to.deep.equal({ a: 1, b: 2 });
  });

  it('lets the trigger for a title edit download none of a long note', async () => {
    const notes = realtime('notes/{id}', {
      schema: z.object({ title: z.string(), body: z.string() }),
    });
    const titles = view('titles/{id}', { from: notes, value: (it) => it.title, read: anyone() });
    const model = defineModel({ notes, titles });
    for (const title of ['One', 'Two']) {
      await databases.write(model, 'realtime', { 'notes/n': { title, body } });
    }
    expect([readsSoFar().length, bytesSoFar()]).to.deep.equal([2, 0]);
    expect(await databases.get('realtime', 'titles/n')).to.equal('Two');
  });
});
