/** Two views in one list, whose records have the same ids, with read marks that are joined in. */
import assert from 'node:assert/strict';
import { expect } from 'chai';
import fc from 'fast-check';
import { defineModel, firestore, join, realtime, self, view } from 'firebreak';
import { z } from 'zod';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { withoutKeyPrefix } from '../../functions/toolkit/model/path.js';
import { World } from './world.js';

const HISTORIES = Number(process.env.HISTORIES ?? 200);
const seed = Number(process.env.SEED ?? 1);
const KINDS = ['like', 'reply'];

function inboxIn(database: string) {
  const source = (name) =>
    ({ realtime, firestore })[database](`${name}/{id}`, {
      schema: z.object({ to: z.string(), n: z.int() }),
    });
  const declarations = KINDS.flatMap((kind) => {
    const [from, marks] = [source(kind), source(`${kind}Mark`)];
    const entries = view(`inbox/{uid}/items/${kind}-{id}`, {
      from,
      keys: ({ to }) => ({ uid: to }),
      value: ({ n }) => ({ n }),
      join: { read: join(marks, { by: 'id', value: () => true }) },
      read: self('uid'),
    });
    return Object.entries({ [kind]: from, [`${kind}Mark`]: marks, [`${kind}Entries`]: entries });
  });
  return defineModel(Object.fromEntries(declarations));
}

const write = fc.tuple(
  fc
    .tuple(fc.constantFrom(...KINDS), fc.constantFrom('', '', 'Mark'), fc.constantFrom('/1', '/2'))
    .map((it) => it.join('')),
  fc.option(
    fc.record({ to: fc.constantFrom('ann', 'bob'), n: fc.nat(3) }, { noNullPrototype: true }),
    { nil: undefined },
  ),
);
const histories = fc.tuple(
  fc.nat(),
  fc.array(write, { maxLength: 3 }),
  fc.array(write, { minLength: 2, maxLength: 8 }),
);

function endsRight(model, database: string) {
  return fc.asyncProperty(histories, async ([schedule, earlier, later]) => {
    const world = new World(model, schedule);
    const memory = world.memories[database];
    world.deployed = false;
    for (const [path, value] of earlier) memory.set(path, value);
    world.deployed = true;
    world.command([{ kind: 'repair', sweeps: scansFor(model, 'backfill') }]);
    await world.play(
      later.map(
        ([path, value]) =>
          () =>
            memory.set(path, value),
      ),
    );

    const records = new Map([...earlier, ...later]);
    const expected = [...records].flatMap(([path, record]) => {
      const [kind, id] = path.split('/');
      if (!record || !KINDS.includes(kind)) return [];
      const read = records.get(`${kind}Mark/${id}`) && { read: true };
      return [[`inbox/${record.to}/items/${kind}-${id}`, { n: record.n, ...read }]];
    });
    const actual = [...memory.rows].filter(([path]) => path.startsWith('inbox/'));
    assert.deepEqual(Object.fromEntries(actual), Object.fromEntries(expected));
  });
}

describe('convergence of views that share a list', function () {
  this.timeout(0);

  for (const database of ['realtime', 'firestore']) {
    it(`holds on ${database}`, async () => {
      await fc.assert(endsRight(inboxIn(database), database), { seed, numRuns: HISTORIES });
    });

    it(`is seen to fail on ${database} if a view takes the whole list for its own`, async () => {
      const model = inboxIn(database);
      const { likeEntries } = model.declarations;
      likeEntries.pattern = withoutKeyPrefix(likeEntries.pattern);
      const { errorInstance } = await fc.check(endsRight(model, database), {
        seed,
        endOnFailure: true,
      });
      expect(errorInstance).to.have.property('code', 'ERR_ASSERTION');
    });
  }
});
