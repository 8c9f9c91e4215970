import { lead } from './lead.js';
import { runPart } from './part.js';
import type { RemoteTask, TaskHost } from './run-state.js';

/** Runs one task of `backfill --remote` or `verify --remote`. */
export function runRemoteTask(host: TaskHost, task: RemoteTask): Promise<void> {
  return task.kind === 'lead' ? lead(host, task) : runPart(host, task);
}
