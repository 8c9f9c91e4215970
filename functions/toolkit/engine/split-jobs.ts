import type { Job } from './job.js';

/**
 * The Tasks emulator takes requests of 100 KB, and a task is sent as base64, which makes it a third
 * larger. Cloud Tasks itself takes 1 MB.
 */
const MAX_TASK_BYTES = 72_000;

function halves<Item>(items: readonly Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)];
}

function bytesOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value) ?? '');
}

/** Smaller jobs that together do the same. What follows a job follows each of its parts. */
export function split(job: Job): Job[] {
  if (job.kind !== 'reconcile') return [job];
  const { targets, next = [] } = job;
  const [only] = targets;
  if (next.length > 1 && bytesOf(next) > bytesOf(targets)) {
    return halves(next).map((half) => ({ ...job, next: half }));
  }
  if (targets.length > 1) return halves(targets).map((half) => ({ ...job, targets: half }));
  if (!only?.links || only.links.length < 2) return [job];
  return halves(only.links).map((links) => ({ ...job, targets: [{ ...only, links }] }));
}

/** Shares jobs out over as few tasks as their size allows. */
export function tasksFor(jobs: readonly Job[]): (readonly Job[])[] {
  const [only] = jobs;
  if (!only) return [];
  if (bytesOf(jobs) <= MAX_TASK_BYTES) return [jobs];
  const parts = jobs.length > 1 ? jobs : split(only);
  return parts.length > 1 ? halves(parts).flatMap(tasksFor) : [jobs];
}
