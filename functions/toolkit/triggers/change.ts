import type { Actor } from '../engine/log.js';
import { jobsFor } from '../engine/change.js';
import type { Change } from '../engine/change.js';
import type { Runtime } from './runtime.js';

/** Who made the write, if the event says. */
export function actorOf(event: { authType?: string; authId?: string }): Actor | undefined {
  return event.authType ? { type: event.authType, id: event.authId } : undefined;
}

/** Handles one event. `paths` are the records that it may be about: see `pathsInHeader`. */
export async function handleChange(
  runtime: Runtime,
  paths: readonly string[],
  change: Omit<Change, 'path'>,
): Promise<void> {
  const run = runtime.start();
  const jobs = paths.flatMap((path) => jobsFor(run, { ...change, path }));
  await runtime.finish(run, jobs);
}
