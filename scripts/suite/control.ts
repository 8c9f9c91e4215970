import { setTimeout as sleep } from 'node:timers/promises';
import type { Control } from '../../emulator/delivery/control.js';
import type { DeliveryQueue } from '../../emulator/delivery/queue.js';
import type { GoogleEmulators } from './backend.js';
import type { Embedded } from './embedded.js';
import type { FirebaseCli } from './firebase-cli.js';

/** Google's databases do not show what they have yet to send, so there quiet must last a while. */
const OFFICIAL_QUIET_MS = 1000;
const POLL_MS = 5;

/**
 * `logs` is the live list of log lines. Without `cli` no functions run, and without `embedded` both
 * databases are Google's.
 */
export function createControl(
  cli: FirebaseCli | undefined,
  logs: string[],
  google: GoogleEmulators,
  embedded?: Embedded,
): Control {
  const allEmbedded = !google.realtime && !google.firestore;
  const quietMs = allEmbedded ? 0 : OFFICIAL_QUIET_MS;
  const parts = (): Embedded => {
    // With one database on Google's emulator, a hold or a count would silently miss its half.
    if (embedded && allEmbedded) return embedded;
    throw new Error(
      'Faults, holds, latency, counts and the journal need the embedded back end. ' +
        'Start the suite with --backend embedded.',
    );
  };
  return {
    idle: async (timeoutMs = 120_000) =>
      cli && waitUntilIdle(cli, embedded?.queue, quietMs, timeoutMs),
    logs: async () => [...logs],
    clearLogs: async () => void logs.splice(0),
    killWorkers: async () => cli?.ask('killWorkers') ?? 0,
    counts: async () => parts().meter.counts,
    resetCounts: async () => parts().meter.reset(),
    startJournal: async () => parts().meter.startJournal(),
    stopJournal: async () => parts().meter.stopJournal(),
    hold: async () => parts().queue.hold(),
    held: async () => [...parts().queue.held],
    release: async (how) => parts().queue.release(how),
    setFaults: async (seed) => parts().queue.setFaults(seed?.toString()),
    setLatency: async (milliseconds) => parts().setLatency(milliseconds),
  };
}

async function waitUntilIdle(
  cli: FirebaseCli,
  queue: DeliveryQueue | undefined,
  quietMs: number,
  timeoutMs: number,
): Promise<void> {
  const deadline = Date.now() + timeoutMs;
  const givenUp: string[] = [];

  const isQuiet = async (): Promise<boolean> => {
    const before = queue?.progress;
    if (before?.pending) return false;
    const { busy, failedQueues } = await cli.ask('activity');
    givenUp.push(...failedQueues.map((key) => `GAVE UP a task of ${key}: every attempt failed.`));
    // A function that ended while the CLI was being asked may have raised more events.
    return !busy && queue?.progress.started === before?.started;
  };

  for (let busyAt = Date.now(); ; await sleep(POLL_MS)) {
    if (!(await isQuiet())) busyAt = Date.now();
    else if (Date.now() - busyAt >= quietMs) break;
    if (busyAt > deadline) {
      const pending = queue?.progress.pending;
      const cause = pending ? `deliveries pending: ${pending}` : 'a function or a task is running';
      throw new Error(`The suite was not idle after ${timeoutMs} ms (${cause}).`);
    }
  }
  const reports = [...givenUp, ...(queue?.takeGivenUp() ?? [])];
  if (reports.length > 0) {
    const more = reports.length > 10 ? [`And ${reports.length - 10} more.`] : [];
    throw new Error([...reports.slice(0, 10), ...more].join('\n'));
  }
}
