import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { allEmbedded } from '../support/backends.js';
import { allowed, closeClients, clientOf, DATABASES, at } from '../support/clients.js';
import { eventually, suite } from '../support/suite.js';
import { model } from './functions/src/model.js';

const CLIENTS = 8;
/** Google's emulators inject no faults and retry no event, so there the storm is only of writes. */
const WRITES = allEmbedded ? 2000 : 200;
/** After so many writes, the workers are killed once they have begun so many invocations. */
const KILLS = new Map(
  allEmbedded
    ? [
        [400, 10],
        [1400, 700],
      ]
    : [],
);

/** Clients can outrun the start of every worker, so a kill waits until the backlog is under way. */
async function killAfter(invocations) {
  await eventually(async () => {
    const counts = Object.values((await suite.counts()).invocations);
    expect(counts.reduce((sum, count) => sum + count, 0)).to.be.above(invocations);
    expect(await suite.killWorkers()).to.be.above(0);
  }, 600_000);
}

describe(`a storm of writes${allEmbedded ? ', faults and killed workers' : ''}`, function () {
  this.timeout(1_800_000);
  after(closeClients);

  it(`leaves nothing for verify to find after ${WRITES} writes`, async () => {
    const uids = Array.from({ length: CLIENTS }, (_, n) => `storm${n}`);
    const uid = fc.constantFrom(...uids);
    const step = fc.record({
      database: fc.constantFrom(...DATABASES),
      source: fc.constantFrom('notes', 'notes', 'people', 'posts', 'likes', 'likes'),
      slot: fc.nat(1),
      remove: fc.nat(5).map((it) => it === 0),
      others: fc.uniqueArray(uid, { maxLength: 3 }),
      n: fc.nat(9),
    });
    let written = 0;
    const kills = [];

    function write(user, { database, source, slot, remove, others, n }) {
      const client = clientOf(database, user);
      const path = at(
        model.declarations[`${database}_${source}`],
        source === 'people' ? user : `${user}-${slot}`,
      );
      if (remove) return client.remove(path);
      const collaborators = Object.fromEntries(others.map((it) => [it, 'viewer']));
      if (source === 'notes')
        return client.set(path, { owner: user, title: ` ${n} `, collaborators });
      if (source === 'people') return client.set(path, { name: ` ${n} `, address: 'Dropped' });
      if (source === 'likes')
        return client.set(path, { user, post: `${others[0] ?? user}-${slot}`, stars: n });
      return client.update(path, { memberIds: others }).catch(() => client.set(path, { user }));
    }

    if (allEmbedded) {
      await suite.resetCounts();
      await suite.setFaults(7);
    }
    try {
      await Promise.all(
        uids.map(async (user, seed) => {
          for (const next of fc.sample(step, { seed, numRuns: WRITES })) {
            await kills.at(-1);
            if (written >= WRITES) return;
            // Deleting what is not there is denied, and does not count.
            if (!(await allowed(write(user, next)))) continue;
            if (KILLS.has(++written)) kills.push(killAfter(KILLS.get(written)));
          }
        }),
      );
      await suite.idle(1_400_000);
    } finally {
      if (allEmbedded) await suite.setFaults(null);
    }
    expect(await Promise.all(kills)).to.have.length(KILLS.size);

    const verify = ['scripts/bin.js', 'verify', '--json', '--config', 'test/app/firebase.json'];
    const { stdout } = await promisify(execFile)(process.execPath, verify).catch(
      (failed) => failed,
    );
    expect(JSON.parse(stdout).findings).to.deep.equal([]);
  });
});
