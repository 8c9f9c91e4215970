/**
 * Runs a history of writes against the real engine. At every store call a seeded scheduler chooses
 * what happens next: a user's write, the start of a delivery, another handler's call, or a crash.
 */
import { setImmediate as tick } from 'node:timers/promises';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import type { Change } from '../../functions/toolkit/engine/change.js';
import { asksForTasks, defer } from '../../functions/toolkit/engine/defer.js';
import type { Job } from '../../functions/toolkit/engine/job.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { work } from '../../functions/toolkit/engine/work.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import { keysOf } from '../../functions/toolkit/model/path.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import type { AuthStore } from '../../functions/toolkit/stores/store.js';
import { Memory } from './memory-store.js';
import type { Gate } from './memory-store.js';

export type Handler = (run: Run, change: Change) => Promise<void>;
type Delivery = (run: Run) => Promise<void>;

const CHANCE = { duplicate: 0.15, crash: 0.03, defer: 0.05, split: 0.5, noPayload: 0.05 };
const MAX_CRASHES = 6;
const MAX_STEPS = 20_000;

const CRASH = new Error('The handler died.');

function randomFrom(seed: number) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

export class World {
  readonly memories: Record<Database, Memory>;
  readonly logs = [];
  readonly stats = { crashes: 0, duplicates: 0, deferrals: 0, splits: 0, steps: 0 };
  /** Sees every change to either database, as it happens. */
  watch: (database: Database, path: string, after: unknown) => void = () => {};
  /** Firebase Authentication, as one handler reaches it. */
  auth?: (gate: Gate) => AuthStore;
  /** While false, writes raise no events: the data is older than the triggers. */
  deployed = true;
  private readonly random: () => number;
  /** What could happen next. A low weight makes something a straggler. */
  private readonly choices = new Set<{ weight: number; act: () => void }>();
  private failure: unknown;

  constructor(
    private readonly model: Model,
    seed: number,
    private readonly handler: Handler = (run, change) => this.work(run, jobsFor(run, change)),
  ) {
    this.random = randomFrom(seed);
    const memoryOf = (database: Database) =>
      new Memory(database, (path, before, after) => {
        this.watch(database, path, after);
        const source = model
          .all('source')
          .find(({ pattern }) => pattern.database === database && keysOf(pattern, path));
        if (!source || !this.deployed) return;
        const dropped = database === 'firestore' && this.random() < CHANCE.noPayload;
        const payload = dropped ? undefined : { before, after };
        this.deliver((run) => this.handler(run, { source, path, payload }));
      });
    this.memories = { realtime: memoryOf('realtime'), firestore: memoryOf('firestore') };
  }

  private work(run: Run, jobs: readonly Job[]): Promise<void> {
    return work(run, jobs, async (remaining, { done, mustSave }) => {
      // Ranges of one row, so that a fan-out to three readers is already split.
      const tasks = defer(remaining, 1);
      const splits = tasks.some(({ jobs }) => jobs.some(({ kind }) => kind === 'split'));
      const chance = splits ? CHANCE.split : CHANCE.defer;
      const mustDefer = mustSave || asksForTasks(remaining);
      if (!mustDefer && (done === 0 || this.random() >= chance)) return false;
      this.stats.deferrals++;
      if (tasks.length > 1 && asksForTasks(remaining)) this.stats.splits++;
      for (const task of tasks.map(({ jobs }) => JSON.stringify(jobs))) {
        this.deliver((later) => this.work(later, JSON.parse(task)));
      }
      return true;
    });
  }

  /** Runs jobs as a command does: after a crash, it goes on from its last checkpoint. */
  command(jobs: readonly Job[]) {
    let saved = JSON.stringify(jobs);
    this.start((run) =>
      work(run, JSON.parse(saved), async (remaining) => {
        saved = JSON.stringify(remaining);
        return false;
      }),
    );
  }

  private offer(act: () => void, weight = this.random() ** 3 + 1e-4) {
    const choice = { weight, act };
    this.choices.add(choice);
    return choice;
  }

  private deliver(delivery: Delivery) {
    this.start(delivery);
    if (this.random() >= CHANCE.duplicate) return;
    this.stats.duplicates++;
    this.start(delivery);
  }

  private start(delivery: Delivery) {
    this.offer(() => {
      let dead = false;
      const gate = <T>(call: () => T) =>
        new Promise<T>((resolve, reject) => {
          this.offer(() => {
            if (dead) return reject(CRASH);
            dead = this.stats.crashes < MAX_CRASHES && this.random() < CHANCE.crash;
            if (!dead) return resolve(call());
            this.stats.crashes++;
            // The call may have reached the database before its caller died.
            if (this.random() < 0.7) call();
            reject(CRASH);
          });
        });
      const stores = {};
      const run = new Run({
        model: this.model,
        store: async (database) => (stores[database] ??= this.memories[database].store(gate)),
        auth: this.auth?.(gate),
        hashKey: 'key',
        log: (line) => this.logs.push(line),
      });
      delivery(run).catch((error) => {
        if (error === CRASH || /must be retried/.test(error.message)) this.start(delivery);
        else this.failure = error;
      });
    });
  }

  /** Makes the writes in order, and returns when nothing is left to happen. */
  async play(writes: readonly (() => void)[]) {
    const offerWrite = (index: number) =>
      this.offer(() => {
        writes[index]();
        if (index + 1 < writes.length) offerWrite(index + 1);
      });
    if (writes.length > 0) offerWrite(0);
    while (this.choices.size > 0) {
      if (++this.stats.steps > MAX_STEPS) throw new Error('The triggers never came to rest.');
      let point = this.random() * [...this.choices].reduce((sum, it) => sum + it.weight, 0);
      const choice = [...this.choices].find((it) => (point -= it.weight) <= 1e-12);
      this.choices.delete(choice);
      choice.act();
      await tick();
      if (this.failure) throw this.failure;
    }
  }
}
