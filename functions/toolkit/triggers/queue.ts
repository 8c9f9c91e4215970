/** The Cloud Tasks queue on which long work continues. */
import type { Job } from '../engine/job.js';
import type { QueuedTask, RemoteTask } from '../maintenance/remote/run-state.js';
import { ownApp } from '../stores/connect.js';

/** The name of the function that continues long work. Its queue has its deployed name. */
export const RESUME = 'resume';
/** The format of a task's payload. */
export const TASK_FORMAT = 1;

/** The payload of a task. */
export interface Task {
  readonly format: typeof TASK_FORMAT;
  readonly jobs: readonly Job[];
  /** For a task of `backfill --remote` or `verify --remote`, which has no jobs. */
  readonly remote?: RemoteTask;
}

/** What is sent for a task. */
export function payloadOf({ jobs, remote }: QueuedTask): Task {
  return { format: TASK_FORMAT, jobs, remote };
}

/** Cloud Run names a function's service in lower case, and with hyphens for underscores. */
export function serviceNameOf(functionName: string): string {
  return functionName.toLowerCase().replace(/[._]/g, '-');
}

/**
 * The `prefix` of the codebase in firebase.json, with its hyphen, or nothing. It is part of the
 * running function's deployed name, but not of its entry point.
 */
function codebasePrefix(entryPoint: string): string {
  const { EVENTARC_CLOUD_EVENT_SOURCE: resource, K_SERVICE: service } = process.env;
  const ending = `-${serviceNameOf(entryPoint)}`;
  const deployed = [resource?.split('/').at(-1), service]
    .map((name) => serviceNameOf(name ?? ''))
    .find((name) => name.endsWith(ending));
  return deployed ? `${deployed.slice(0, -ending.length)}-` : '';
}

/** `export const app = createFunctions(...)` runs as `app.notes` and queues on `app-resume`. */
export function queueName(region: string | undefined): string {
  const entryPoint = process.env.FUNCTION_TARGET ?? '';
  const group = entryPoint.split('.').slice(0, -1);
  const name = codebasePrefix(entryPoint) + [...group, RESUME].join('-');
  return region ? `locations/${region}/functions/${name}` : name;
}

/** Queues a task for the `resume` function in `region`. */
export async function enqueue(region: string | undefined, task: QueuedTask): Promise<void> {
  const { getFunctions } = await import('firebase-admin/functions');
  const queue = getFunctions(ownApp()).taskQueue<Task>(queueName(region));
  const { notBefore = 0 } = task;
  const schedule = notBefore > Date.now() ? { scheduleTime: new Date(notBefore) } : {};
  await queue.enqueue(payloadOf(task), schedule);
}
