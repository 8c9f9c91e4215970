/** The file from which a killed run resumes. It is a stored format: see docs/maintenance.md. */
import { existsSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { digest } from '../../functions/toolkit/derive/digest.js';
import { equal } from '../../functions/toolkit/derive/values.js';
import type { Job } from '../../functions/toolkit/engine/job.js';
import type { ScanRange } from '../../functions/toolkit/maintenance/next-page.js';
import { isObject } from '../project/json-file.js';
import { UsageError } from '../usage-error.js';

export const CHECKPOINT_FORMAT = 1;

export type { ScanRange };

/** What a run was asked to do, and where. Only a run of the same task may resume it. */
export interface Task {
  readonly command: 'backfill' | 'verify' | 'repair' | 'scrub';
  readonly projectId: string;
  readonly databaseURL?: string;
  readonly databaseId?: string;
  readonly emulators?: readonly string[];
  readonly only?: readonly string[];
  readonly from?: string;
  readonly to?: string;
}

export interface Checkpoint<Report> {
  readonly format: typeof CHECKPOINT_FORMAT;
  readonly task: Task;
  /** The digest of the model's code. */
  readonly model: string;
  readonly started: string;
  readonly rows: number;
  /** To run first. Some may have run already. */
  readonly jobs: readonly Job[];
  readonly sweeps: readonly ScanRange[];
  readonly report: Report;
}

/** Each task has a file of its own, so workers with different ranges can share a folder. */
export function defaultCheckpointFile(root: string, task: Task): string {
  const { command, projectId, databaseURL, databaseId, emulators, only, from, to } = task;
  const id = digest(
    JSON.stringify([projectId, databaseURL, databaseId, emulators, only, from, to]),
  );
  return join(root, '.firebreak', 'checkpoints', `${command}-${id.slice(0, 12)}.json`);
}

function isListOf(value: unknown, key: string): boolean {
  return Array.isArray(value) && value.every((it) => isObject(it) && typeof it[key] === 'string');
}

async function parse(file: string): Promise<unknown> {
  try {
    return JSON.parse(await readFile(file, 'utf8'));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) return undefined;
    throw new UsageError(`Cannot read the checkpoint ${file} (${code}).`);
  }
}

/**
 * Undefined if there is no such file, or if `restart` is set. Even then a file that is no checkpoint
 * is refused, since the run would overwrite it.
 */
export async function readCheckpoint<Report>(
  file: string,
  task: Task,
  restart: boolean,
): Promise<Checkpoint<Report> | undefined> {
  if (!existsSync(file)) return undefined;
  const saved = await parse(file);
  if (!isObject(saved) || typeof saved.format !== 'number' || !isObject(saved.task)) {
    throw new UsageError(`${file} is not a checkpoint. Remove it, or name another file.`);
  }
  if (restart) return undefined;
  const refusal = (reason: string): Error =>
    new UsageError(`The checkpoint ${file} ${reason}. Pass --restart to start again.`);
  if (saved.format !== CHECKPOINT_FORMAT) throw refusal('was written by a newer Firebreak');
  if (!equal(saved.task, task)) throw refusal(`is of another task, ${JSON.stringify(saved.task)}`);
  const whole = isListOf(saved.jobs, 'kind') && isListOf(saved.sweeps, 'part');
  if (!whole || typeof saved.rows !== 'number' || !isObject(saved.report)) {
    throw refusal('is damaged');
  }
  return saved as unknown as Checkpoint<Report>;
}

/** A kill or a power cut at any moment leaves either the old file or the new one. */
export async function writeCheckpoint(file: string, saved: Checkpoint<unknown>): Promise<void> {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    await mkdir(dirname(file), { recursive: true });
    const handle = await open(draft, 'w', 0o600);
    try {
      await handle.writeFile(JSON.stringify(saved));
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(
      `Cannot write the checkpoint ${file} (${code}). Name another file with --checkpoint.`,
    );
  }
}
