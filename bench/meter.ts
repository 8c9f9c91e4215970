/** What one write costs: in the operations of its triggers, and in time. */
import { isDeepStrictEqual } from 'node:util';
import type { Service } from '../emulator/contract.js';
import { until, type Stage } from './stage.js';

export interface Cost {
  readonly reads: number;
  readonly writes: number;
  readonly deletes: number;
  readonly bytesRead: number;
  readonly bytesWritten: number;
  readonly invocations: number;
}

const VIEW_TIMEOUT_MS = 60_000;

export function operations({ reads, writes, deletes }: Cost): number {
  return reads + writes + deletes;
}

/** All that the database has served since the counts were last reset. */
export async function countsSinceReset({ control, db }: Stage): Promise<Cost> {
  const counts = await control.counts();
  const service: Service = db.database === 'realtime' ? 'database' : 'firestore';
  const { read, write, delete: removal } = counts[service].admin;
  return {
    reads: read.count,
    writes: write.count,
    deletes: removal.count,
    bytesRead: read.bytes,
    bytesWritten: write.bytes,
    invocations: Object.values(counts.invocations).reduce((sum, count) => sum + count, 0),
  };
}

export interface WriteCost {
  readonly own: Cost;
  /** Includes the writes of Firebreak's own bookkeeping data. */
  readonly triggers: Cost;
  readonly eventBytes: number;
}

export async function costOf(stage: Stage, write: () => Promise<unknown>): Promise<WriteCost> {
  const { control } = stage;
  await control.hold();
  await control.resetCounts();
  await write();
  const own = await countsSinceReset(stage);
  const payloads = (await control.held()).map(({ event }) => JSON.stringify(event.data));
  await control.resetCounts();
  await control.release();
  await control.idle();
  return {
    own,
    triggers: await countsSinceReset(stage),
    eventBytes: Buffer.byteLength(payloads.join('')),
  };
}

/** Milliseconds from the start of a write until a listener at `path` receives `expected`. */
export async function timeToView(
  { control, db }: Stage,
  [path, expected]: readonly [string, unknown],
  write: () => Promise<unknown>,
): Promise<number> {
  let listening = false;
  let onSeen: (time: number) => void;
  let timer: NodeJS.Timeout | undefined;
  const seen = new Promise<number>((resolve, reject) => {
    onSeen = resolve;
    timer = setTimeout(reject, VIEW_TIMEOUT_MS, new Error(`${path} never got its new value.`));
  });
  const stop = db.listen(path, (value) => {
    if (listening && isDeepStrictEqual(value, expected)) onSeen(performance.now());
    listening = true;
  });
  try {
    await until(`a listener at ${path}`, async () => listening);
    const start = performance.now();
    const [end] = await Promise.all([seen, write()]);
    await control.idle();
    return end - start;
  } finally {
    clearTimeout(timer);
    stop();
  }
}

/** Milliseconds from the start of a write to one path until its triggers have stored `entries`. */
export async function timeToStore(
  stage: Stage,
  entries: number,
  write: () => Promise<unknown>,
): Promise<number> {
  await stage.control.resetCounts();
  const start = performance.now();
  await write();
  await until(`${entries} entries`, async () => (await countsSinceReset(stage)).writes > entries);
  const elapsed = performance.now() - start;
  await stage.control.idle();
  return elapsed;
}
