import { expect } from 'chai';
import { defineModel, firestore, realtime, total } from 'firebreak';
import { z } from 'zod';
import { hasOnlyWholeSums } from '../../functions/toolkit/features/total/whole-sums.js';
import { costsOf } from '../../scripts/plan/costs.js';
import { DATABASES, startDatabases } from '../maintenance/databases.js';
import { testStatistics } from './statistics.js';

const schema = z.object({
  n: z.int(),
  x: z.number().optional(),
  kind: z.string().optional(),
  tags: z.array(z.string()).optional(),
  inner: z.object({ n: z.int() }).optional(),
});

for (const database of DATABASES) {
  describe(`statistics on ${database}`, () => {
    let databases;
    before(async () => (databases = await startDatabases()));
    after(() => databases.close());

    testStatistics(() => databases, database);

    it('counts by a parameter of the path', async () => {
      const from = { realtime, firestore }[database]('picks/{choice}/by/{uid}', { schema });
      const countBy = { votes: (_, { choice }) => choice };
      const model = defineModel({ from, all: total('picked/all', { from, countBy, read: [] }) });
      databases.loadRules(model);
      await databases.write(model, database, {
        'picks/yes/by/ann': { n: 1 },
        'picks/yes/by/bob': { n: 1 },
        'picks/a~2Eb/by/cy': { n: 1 },
      });
      const votes = { yes: 2, 'a~2Eb': 1 };
      expect(await databases.get(database, 'picked/all')).to.deep.equal({ count: 3, votes });
    });

    for (const options of [
      { countBy: { by: (it) => it.n } },
      { average: { mean: (it) => it.n } },
      { min: { least: (it) => it.n }, max: { most: (it) => it.n } },
    ]) {
      const [name] = Object.keys(options);
      it(`reads no more for ${name} than plan states`, async () => {
        const from = { realtime, firestore }[database](`${name}/{id}`, { schema });
        const model = defineModel({
          from,
          all: total(`${name}-total/all`, { from, ...options, read: [] }),
        });
        databases.loadRules(model);
        for (const [id, record, change] of [
          ['a', { n: 2 }, 'count'],
          ['b', { n: 1 }, 'count'],
          ['b', undefined, 'uncount'],
        ]) {
          await databases.write(model, database, { [`${name}/${id}`]: record });
          const { fixed = 0, groups } = costsOf(model).find((it) => it.change === change).reads;
          const reads = databases.operations.length - databases.writes().length;
          expect(reads).to.be.within((fixed + groups) / 2, fixed + groups);
        }
      });
    }

    const plain = database === 'firestore' ? 4 : 6;
    // Realtime Database counts each path of an update, and a sum has its own.
    const summed = database === 'firestore' ? 4 : 7;
    for (const [name, sum, operations] of [
      ['count', undefined, plain],
      ['whole', { n: (it) => it.n }, summed],
      ['fraction', { n: (it) => it.x }, summed + 1],
    ]) {
      it(`takes ${operations} operations to add a record to the total "${name}"`, async () => {
        const from = { realtime, firestore }[database](`${name}/{id}`, { schema });
        const model = defineModel({
          from,
          all: total(`${name}-total/all`, { from, sum, read: [] }),
        });
        databases.loadRules(model);
        const record = { n: 2, x: 2 };
        await databases.write(model, database, { [`${name}/a`]: record, [`${name}/b`]: record });
        expect(databases.operations).to.have.length(operations);
        const expected = sum ? { count: 2, n: 4 } : { count: 2 };
        expect(await databases.get(database, `${name}-total/all`)).to.deep.equal(expected);
      });
    }
  });
}

describe('a sum that needs no rounding', () => {
  const from = firestore('a/{id}', { schema });
  const isWhole = (n) => hasOnlyWholeSums(total('t/all', { from, sum: { n }, read: [] }));
  const half = 0.5;

  it('is plain arithmetic on integer fields', () => {
    for (const amount of [
      (it) => it.n,
      ({ n, inner }) => n * (inner?.n ?? 0) - 1,
      (it) => it.tags?.length ?? 0,
      (it) => (it.kind === 'up' ? 1 : -1),
    ]) {
      expect(isWhole(amount), String(amount)).to.equal(true);
    }
  });

  it('is nothing that could give a fraction for some record', () => {
    for (const amount of [
      (it) => it.x,
      (it) => it.n / 100,
      (it) => it.n * 0.5,
      (it) => it.n * 1e-7,
      (it) => it.n * half,
      (it) => 2 ** it.n,
      (it) => it.kind * 1,
      (it) => Math.sqrt(it.n),
      (it) => (it.kind === 'up' ? it.x : 1),
      ({ x: n }) => n,
      ({ n = 0.5 }) => n,
      ((it) => it.n).bind(null),
    ]) {
      expect(isWhole(amount), String(amount)).to.equal(false);
    }
  });
});
