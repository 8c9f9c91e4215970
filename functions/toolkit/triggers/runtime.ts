/** What all of a model's functions share: its databases, its log, and the queue for long work. */
import type { Job } from '../engine/job.js';
import { severityOf } from '../engine/log.js';
import type { LogLine } from '../engine/log.js';
import { Run } from '../engine/run.js';
import { work } from '../engine/work.js';
import type { Model } from '../model/model.js';
import { HASH_SECRET } from '../privacy/hash.js';
import { authStore } from '../stores/auth.js';
import { connect, ownApp } from '../stores/connect.js';
import { enqueue, queueName } from './queue.js';
import sdk from './sdk.cjs';

/** An invocation hands over what remains after this many rows, or this share of its timeout. */
const BUDGET = { rows: 10_000, time: 1 / 3 };

export interface Runtime {
  readonly model: Model;
  start(): Run;
  /** Runs jobs until they are done or queued. Throws, to be retried, if neither can be achieved. */
  finish(run: Run, jobs: readonly Job[]): Promise<void>;
}

export interface Placing {
  /** The region of the `resume` function. */
  readonly region?: string;
  readonly timeoutSeconds: number;
}

function log(line: LogLine): void {
  const { event, ...facts } = line;
  sdk.logger().write({
    severity: severityOf(line),
    message: `firebreak: ${event}`,
    firebreak: event,
    ...facts,
  });
}

/** Connects to nothing until a function runs. */
export function createRuntime(model: Model, placing: Placing): Runtime {
  const store = connect(model);
  const auth = authStore(ownApp);
  return {
    model,
    // The key is the secret exactly as stored. Trimming it would change every hash.
    start: () => new Run({ model, store, auth, log, hashKey: process.env[HASH_SECRET] ?? '' }),
    finish(run, jobs) {
      const deadline = Date.now() + placing.timeoutSeconds * 1000 * BUDGET.time;
      let canQueue = true;
      return work(run, jobs, async (remaining, { done, mustSave }) => {
        const spent = done >= BUDGET.rows || (done > 0 && Date.now() >= deadline);
        if (!canQueue || !(spent || mustSave)) return false;
        try {
          await enqueue(placing.region, remaining);
        } catch (error) {
          // Carrying on may yet finish in time, whereas a retry would stop at this same point.
          canQueue = false;
          log({
            event: 'not-deferred',
            path: queueName(placing.region),
            reason: (error as Error).message,
          });
        }
        return canQueue;
      });
    },
  };
}
