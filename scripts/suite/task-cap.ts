/**
 * The Functions emulator starts a process for each call that finds no idle worker. A queue that sends
 * twenty tasks at once would start twenty, which can take longer than the tasks' deadline.
 */
import { createRequire } from 'node:module';
import { join } from 'node:path';

const MAX_TASKS_AT_ONCE = 2;
/** The environment variable that sets another cap. */
export const TASKS_AT_ONCE = 'FIREBREAK_TASKS_AT_ONCE';

/** The internals of firebase-tools that the cap rests on. */
interface QueueController {
  createQueue(key: string, config: { rateLimits: { maxConcurrentDispatches: number } }): void;
}

let capped = false;

/** Caps the queues that the CLI makes from now on, if it has loaded its Tasks emulator. */
export function capTaskQueues(cliFile: string): void {
  const loaded = createRequire(cliFile).cache[join(cliFile, '../../emulator/tasksEmulator.js')];
  const controller = loaded?.exports.TaskQueueController?.prototype as QueueController | undefined;
  if (capped || !controller) return;
  capped = true;
  const { createQueue } = controller;
  controller.createQueue = function (key, { rateLimits, ...config }) {
    const cap = Math.floor(Number(process.env[TASKS_AT_ONCE]));
    const most = cap > 0 ? cap : MAX_TASKS_AT_ONCE;
    const maxConcurrentDispatches = Math.min(rateLimits.maxConcurrentDispatches, most);
    createQueue.call(this, key, {
      ...config,
      rateLimits: { ...rateLimits, maxConcurrentDispatches },
    });
  };
}
