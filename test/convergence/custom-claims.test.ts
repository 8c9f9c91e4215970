/** Custom claims, with repeated, reordered and crashing handlers, and users who come and go. */
import assert from 'node:assert/strict';
import { expect } from 'chai';
import fc from 'fast-check';
import { customClaim, defineModel, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { jobsForAccount } from '../../functions/toolkit/engine/account-change.js';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { readWanted } from '../../functions/toolkit/features/custom-claim/set-claims.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { memoryAuth } from './memory-auth.js';
import { World } from './world.js';

/** For a longer search: `HISTORIES=50000 SEED=7 npm test -- test/convergence/custom-claims.test.ts`. */
const HISTORIES = Number(process.env.HISTORIES ?? 300);
const seed = Number(process.env.SEED ?? 1);

const UIDS = ['ann', 'bob'];

function modelIn(main, side) {
  const users = main('users/{uid}', { schema: z.object({ role: z.string() }) });
  const teams = side('teams/{teamId}', {
    schema: z.object({ name: z.string(), members: z.record(z.string(), z.string()).optional() }),
  });
  return defineModel({
    users,
    teams,
    role: customClaim('role', { from: users, user: 'uid', field: 'role' }),
    teamRoles: customClaim('teams', { from: teams, user: 'members', key: 'teamId' }),
  });
}

const uid = fc.constantFrom('ann', 'ann', 'bob');
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
const plain = (value) => value && JSON.parse(JSON.stringify(value));
const recordWrite = fc.oneof(
  fc.record({
    path: uid.map((it) => `users/${it}`),
    value: maybe(fc.record({ role: fc.constantFrom('admin', 'admin', 'guest', 'guest', 7) })),
  }),
  fc.record({
    path: fc.constantFrom('teams/t1', 'teams/t2'),
    value: maybe(
      fc.record({
        name: fc.constant('team'),
        members: maybe(
          fc.dictionary(uid, fc.constantFrom('lead', 'staff'), { minKeys: 1, maxKeys: 2 }),
        ),
      }),
    ),
  }),
);
const historiesOf = (writes, earlier) =>
  fc.record({
    seed: fc.noShrink(fc.noBias(fc.integer())),
    earlier,
    writes: fc.array(writes, { minLength: 2, maxLength: 7 }),
  });
const fullHistories = historiesOf(
  fc.oneof(
    { weight: 5, arbitrary: recordWrite },
    { weight: 1, arbitrary: fc.record({ account: uid }) },
  ),
  fc.option(fc.array(recordWrite, { minLength: 1, maxLength: 3 }), { nil: [], freq: 2 }),
);

/** What hand-written triggers do at best: read the current data, and set the claims once. */
async function setOnce(run, change) {
  const jobs = jobsFor(run, change);
  await work(
    run,
    jobs.map((job) => (job.kind === 'reconcile' ? { ...job, next: [] } : job)),
  );
  for (const { uid: user } of jobs.flatMap((job) => job.next ?? [])) {
    const { values } = await readWanted(run, user);
    const own = Object.fromEntries([...values].map(([{ claim }, value]) => [claim, value]));
    await run.auth.writeClaims(user, plain({ ...(await run.auth.readClaims(user)), ...own }));
  }
}

async function checkHistory(model, history, handler?) {
  const world = new World(model, history.seed, handler);
  const accounts = new Map(UIDS.map((it) => [it, { plan: it }]));
  /** The claims that each user's client last fetched. It fetches them whenever its status row changes. */
  const tokens = new Map();
  world.auth = (gate) => memoryAuth(accounts, gate);
  world.watch = (_, path) => {
    const [root, user] = path.split('/');
    if (root === 'claims_status') tokens.set(user, accounts.get(user));
  };
  const memoryOf = (path) =>
    world.memories[model.declarations[path.split('/')[0]].pattern.database];
  const act =
    ({ path, value, account }) =>
    () => {
      if (!account) return memoryOf(path).set(path, plain(value));
      const cause = accounts.delete(account) ? 'deleted' : 'created';
      if (cause === 'created') accounts.set(account, { plan: account });
      tokens.delete(account);
      world.command(jobsForAccount({ model, cause, uid: account }));
    };
  world.deployed = false;
  for (const write of history.earlier) act(write)();
  world.deployed = true;
  if (history.earlier[0]) world.command([{ kind: 'repair', sweeps: scansFor(model, 'backfill') }]);
  await world.play(history.writes.map(act));

  const stored = (path) => memoryOf(path).rows.get(path);
  for (const user of UIDS) {
    const role = stored(`users/${user}`)?.role;
    const teams = ['t1', 't2']
      .map((id) => [id, stored(`teams/${id}`)?.members?.[user]])
      .filter(([, it]) => it);
    const own = {
      role: typeof role === 'string' ? role : undefined,
      teams: teams[0] && Object.fromEntries(teams),
    };
    const exists = accounts.has(user);
    const expected = exists ? plain({ plan: user, ...own }) : undefined;
    assert.deepEqual(accounts.get(user), expected, `the claims of ${user}`);
    if (handler) continue;
    if (exists)
      assert.deepEqual(tokens.get(user) ?? { plan: user }, expected, `the token of ${user}`);
    for (const name of ['users', 'teams']) {
      const status = memoryOf(name).rows.get(`claims_status/${user}`);
      const named = status && JSON.parse(status.claims);
      if (!exists) assert.equal(status, undefined, `the status of ${user}`);
      else if (status || own.role || own.teams) {
        assert.deepEqual(named, { role: own.role ?? null, teams: own.teams ?? null });
      }
    }
  }
  return world.stats;
}

describe('convergence of custom claims', function () {
  this.timeout(0);
  const LAYOUTS = {
    realtime: modelIn(realtime, realtime),
    firestore: modelIn(firestore, firestore),
    'both databases': modelIn(realtime, firestore),
  };

  for (const [name, model] of Object.entries(LAYOUTS)) {
    it(`holds on ${name}`, async () => {
      const trouble = { crashes: 0, duplicates: 0, deferrals: 0 };
      const property = fc.asyncProperty(fullHistories, async (history) => {
        const stats = await checkHistory(model, history);
        for (const kind of Object.keys(trouble)) trouble[kind] += stats[kind];
      });
      await fc.assert(property, { seed, numRuns: HISTORIES, includeErrorInReport: true });
      for (const count of Object.values(trouble)) expect(count).to.be.above(HISTORIES / 20);
    });
  }

  it('is seen to fail for a handler that does not read again after it sets the claims', async () => {
    const histories = historiesOf(recordWrite, fc.constant([]));
    const errors = [];
    for (const history of fc.sample(histories, { seed, numRuns: 100 })) {
      await checkHistory(LAYOUTS.realtime, history, setOnce).catch((it) => errors.push(it.message));
    }
    // It is right unless handlers overlap, which is why it gets written.
    expect(errors.length).to.be.within(1, 50);
    for (const message of errors) expect(message).to.match(/the claims of/);
  });
});
