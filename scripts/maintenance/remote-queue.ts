/** Finds the queue of the deployed `resume` function, and puts tasks on it. */
import { applicationDefault, deleteApp, initializeApp } from 'firebase-admin/app';
import { getFunctions } from 'firebase-admin/functions';
import type { QueuedTask } from '../../functions/toolkit/maintenance/remote/run-state.js';
import { payloadOf, RESUME } from '../../functions/toolkit/triggers/queue.js';
import { DEFAULT_REGION } from '../../functions/toolkit/triggers/regions.js';
import { loadEndpoints } from '../deploy/endpoints.js';
import { functionsEnvironment } from '../project/env-files.js';
import { UsageError } from '../usage-error.js';
import type { CommandContext } from './target.js';

const TASKS_HOST = 'CLOUD_TASKS_EMULATOR_HOST';
const QUEUE = /^([a-z]+-[a-z]+\d+)\/([A-Za-z\d-]+)$/;

/** The options that say how to reach the queue. */
export interface QueueOptions {
  /** `REGION/FUNCTION`. */
  readonly queue?: string;
  readonly serviceAccount?: string;
}

/** Reads the name, the region and the account of the function from the built code. */
function builtQueue({ project, destination }: CommandContext): QueueOptions {
  const endpoints = loadEndpoints(project, functionsEnvironment(project, destination.projectId));
  const found = [...(typeof endpoints === 'string' ? [] : endpoints)].filter(
    ([name, { taskQueueTrigger }]) => taskQueueTrigger && name.split('-').at(-1) === RESUME,
  );
  const [only] = found;
  if (only && found.length === 1) {
    const [name, { region, serviceAccountEmail: account }] = only;
    const isAddress = typeof account === 'string' && /^[^{]+@.+$/.test(account);
    const queue = `${region?.[0] ?? DEFAULT_REGION}/${name}`;
    return { queue, serviceAccount: isAddress ? account : undefined };
  }
  const reason = typeof endpoints === 'string' ? endpoints : `they have ${found.length} of them`;
  throw new UsageError(
    `Cannot find the resume function in the built functions (${reason}). ` +
      'Run `firebreak build`, or name it, as in --queue us-central1/app-resume.',
  );
}

/** Gives a function that queues one task. */
export function openQueue(
  target: CommandContext,
  options: QueueOptions,
): (task: QueuedTask) => Promise<void> {
  const { projectId, emulators } = target.destination;
  if (!emulators && process.env[TASKS_HOST]) {
    throw new UsageError(`${projectId} is a real project, but ${TASKS_HOST} is set. Unset it.`);
  }
  const { queue = '', serviceAccount } = options.queue === undefined ? builtQueue(target) : options;
  const [, region, name] = QUEUE.exec(queue) ?? [];
  if (!name) {
    throw new UsageError(
      'Give the region and the name of the resume function, as in --queue us-central1/app-resume.',
    );
  }
  if (emulators) process.env[TASKS_HOST] ||= `127.0.0.1:${target.project.ports.tasks}`;
  const serviceAccountId = emulators
    ? `emulator@${projectId}.iam.gserviceaccount.com`
    : (options.serviceAccount ?? serviceAccount);
  const advice = emulators
    ? 'Start the emulators with their functions, as `firebreak dev` does.'
    : 'Deploy first, name the account that the functions run as with --service-account, and see docs/scale.md for the roles.';

  return async (task) => {
    const credential = applicationDefault();
    const app = initializeApp({ projectId, serviceAccountId, credential }, 'queue');
    try {
      const tasks = getFunctions(app).taskQueue(`locations/${region}/functions/${name}`);
      await tasks.enqueue(payloadOf(task));
    } catch (error) {
      const message = `Cannot queue a task on ${queue}. ${advice} The cause: ${(error as Error).message}`;
      throw new UsageError(message, { cause: error });
    } finally {
      await deleteApp(app);
    }
  };
}
