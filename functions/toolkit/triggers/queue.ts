/** The Cloud Tasks queue on which long work continues. */
import type { Job } from '../engine/job.js';
import { tasksFor } from '../engine/split-jobs.js';
import { ownApp } from '../stores/connect.js';

/** The name of the function that continues long work. Its queue has its deployed name. */
export const RESUME = 'resume';
/** The format of a task's payload. */
export const TASK_FORMAT = 1;

/** The payload of a task. */
export interface Task {
  readonly format: typeof TASK_FORMAT;
  readonly jobs: readonly Job[];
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

/** Queues the jobs for the `resume` function in `region`. */
export async function enqueue(region: string | undefined, jobs: readonly Job[]): Promise<void> {
  const { getFunctions } = await import('firebase-admin/functions');
  const queue = getFunctions(ownApp()).taskQueue<Task>(queueName(region));
  for (const part of tasksFor(jobs)) await queue.enqueue({ format: TASK_FORMAT, jobs: part });
}
