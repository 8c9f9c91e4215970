/** A remote run on databases in memory, whose queue a seeded scheduler delivers, repeats and kills. */
import { setImmediate as tick } from 'node:timers/promises';
import { anyone, defineModel, firestore, realtime, total, view } from 'firebreak';
import { z } from 'zod';
import { Run } from '../../functions/toolkit/engine/run.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { digestsOf } from '../../functions/toolkit/maintenance/remote/model-digests.js';
import { runRemoteTask } from '../../functions/toolkit/maintenance/remote/remote-task.js';
import { RunRows } from '../../functions/toolkit/maintenance/remote/run-rows.js';
import { noDrift } from '../../scripts/maintenance/drift.js';
import { readReport, startRun } from '../../scripts/maintenance/remote-run.js';
import { Memory } from '../convergence/memory-store.js';

const KILLED = new Error('The task was killed.');

/** A stored run in test/formats names this model, so it must stay as it is. */
export function modelOn(database, cardsAt = 'cards/{id}') {
  const posts = { realtime, firestore }[database]('posts/{id}', {
    schema: z.object({ title: z.string(), topic: z.string() }),
  });
  const shown = { from: posts, read: anyone() };
  return defineModel({
    posts,
    cards: view(cardsAt, { ...shown, value: ({ title }) => ({ title }) }),
    topics: total('topics/{topic}', { ...shown, keys: ({ topic }) => ({ topic }) }),
  });
}

export function remoteRig(model, { seed = 1, trouble = 0 } = {}) {
  let state = seed * 7919;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const memories = { realtime: new Memory('realtime'), firestore: new Memory('firestore') };
  const stats = { kills: 0, duplicates: 0, handovers: 0, mostParts: 0 };
  const queue = [];
  const waiting = [];
  let failure;

  const runOn = (gate) =>
    new Run({
      model: rig.deployed,
      store: async (database) => memories[database].store(gate),
      hashKey: 'key',
      log: () => {},
    });
  const direct = () => runOn(async (call) => call());

  function push(task) {
    rig.queued.push(JSON.parse(JSON.stringify({ ...task, at: rig.now })));
    queue.push(rig.queued.at(-1));
    if (task.remote?.step > 0) stats.handovers++;
    if (random() >= trouble * 5) return;
    stats.duplicates++;
    queue.push(rig.queued.at(-1));
  }

  function deliver(task) {
    let dead = false;
    const gate = (call) =>
      new Promise((resolve, reject) =>
        waiting.push(() => {
          if (dead) return reject(KILLED);
          dead = random() < trouble;
          if (!dead) return resolve(call());
          stats.kills++;
          if (random() < 0.5) call();
          reject(KILLED);
        }),
      );
    const host = {
      run: runOn(gate),
      isSpent: () => random() < trouble * 10,
      now: () => rig.now,
      sleep: (milliseconds) => gate(() => (rig.now += milliseconds)),
      enqueue: (it) => gate(() => push(it)),
    };
    (task.remote ? runRemoteTask(host, task.remote) : work(host.run, task.jobs)).catch((error) => {
      if (error === KILLED || /must be retried/.test(error.message)) queue.push(task);
      else failure = error;
    });
  }

  const rig = {
    deployed: model,
    now: 1_000_000,
    memories,
    stats,
    queue,
    /** Every task that was ever queued. */
    queued: [],
    direct,
    remote: () => ({
      id: 'run',
      rows: new RunRows(direct(), 'run'),
      enqueue: async (it) => push(it),
    }),
    start(command, { restart = false, ...options } = {}) {
      const request = { command, model: digestsOf(model), settleMs: 0, maxFindings: 10_000 };
      const scans = scansFor(model, command === 'backfill' ? 'backfill' : 'verify');
      return startRun(rig.remote(), { ...request, rate: 'none', workers: 4, ...options }, scans, {
        restart,
        now: rig.now,
      });
    },
    /** Delivers tasks until none is left, or until `isOver` holds. */
    async play(isOver = () => false) {
      for (let steps = 0; queue.length + waiting.length > 0 && !isOver(); steps++) {
        if (steps > 500_000) throw new Error('The run never ended.');
        const pick = (list) => list.splice(Math.floor(random() * list.length), 1)[0];
        if (queue.length > 0 && (waiting.length === 0 || random() < 0.1)) deliver(pick(queue));
        else pick(waiting)();
        await tick();
        if (failure) throw failure;
        const open = (await rig.remote().rows.state())?.open.length ?? 0;
        stats.mostParts = Math.max(stats.mostParts, open);
      }
    },
    async report() {
      const state = await rig.remote().rows.state();
      const report = { found: noDrift(), unmended: noDrift() };
      await readReport(rig.remote(), state, report);
      return { ...report, status: state.status, rows: state.totals.rows };
    },
  };
  return rig;
}
