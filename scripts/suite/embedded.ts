import { existsSync, readFileSync } from 'node:fs';
import type { EmbeddedFirestore, EventBus, Operation } from '../../emulator/contract.js';
import { FunctionsEmulator } from '../../emulator/delivery/functions-emulator.js';
import { LOOPBACK } from '../../emulator/delivery/http.js';
import type { Manifest } from '../../emulator/delivery/manifest.js';
import { Meter } from '../../emulator/delivery/meter.js';
import { DeliveryQueue } from '../../emulator/delivery/queue.js';
import type { EmbeddedRealtime } from '../../emulator/realtime/index.js';
import type { Tap } from '../../emulator/tap.js';
import { UsageError } from '../usage-error.js';
import { demoProjectId, type Settings } from './settings.js';

const NO_SDK =
  "The embedded Firestore needs firebase-admin's optional @google-cloud/firestore, which is not " +
  'installed. npm leaves it out of firebase-admin 14 on Node 20: install on Node 22, or use version 13.';

/** The databases that are not on Google's emulators, and the delivery of their events to the Functions emulator. */
export interface Embedded {
  readonly queue: DeliveryQueue;
  readonly meter: Meter;
  /** Undefined if Realtime Database is not embedded. */
  readonly realtime: EmbeddedRealtime | undefined;
  /** Undefined if Firestore is not embedded. */
  readonly firestore: EmbeddedFirestore | undefined;
  /** Sets who is told of every write, denial and delivery. Undefined is nobody. */
  setTap(tap: Tap | undefined): void;
  setLatency(milliseconds: number): void;
  /** Reads the rules and indexes from disk. A malformed file, or missing rules, is a UsageError. */
  loadRules(): void;
  learnTriggers(manifest: Manifest): Promise<void>;
  close(): Promise<void>;
}

export async function startEmbedded(
  { project, ports, google, emulators }: Settings,
  warn: (message: string) => void,
): Promise<Embedded> {
  const projectId = demoProjectId(project);
  const functions = new FunctionsEmulator(`${LOOPBACK}:${ports.functions}`, projectId);
  let tap: Tap | undefined;
  const queue = new DeliveryQueue({
    invoke: (trigger, event) =>
      tap?.deliver(trigger.id, event, () => functions.invoke(trigger, event)) ??
      functions.invoke(trigger, event),
    warn,
  });
  const events: EventBus = {
    triggers: (service) => queue.triggers(service),
    publish(trigger, event) {
      tap?.published(event);
      queue.publish(trigger, event);
    },
  };
  const meter = new Meter();
  const warned = new Set<string>();
  let latency = 0;

  const shared = {
    projectId,
    events,
    observe(operation: Operation) {
      meter.observe(operation);
      tap?.observed(operation);
    },
    tap: () => tap,
    latency: () => latency,
  };
  let hasIndexFile = false;
  const onMissingIndex = (error: Error): void => {
    if (hasIndexFile) throw error;
    if (warned.has(error.message)) return;
    warned.add(error.message);
    warn(
      `A query ran only because the project has no indexes file. In production: ${error.message}`,
    );
  };
  // Each database is loaded only if it runs, which shortens the start.
  const realtime =
    google.realtime || !emulators.includes('database')
      ? undefined
      : await (
          await import('../../emulator/realtime/index.js')
        ).startRealtime({ ...shared, port: ports.database });
  const firestore =
    google.firestore || !emulators.includes('firestore')
      ? undefined
      : await (
          await import('../../emulator/firestore/index.js')
        )
          .startFirestore({ ...shared, port: ports.firestore, onMissingIndex })
          .catch(async (error: unknown) => {
            await realtime?.close();
            throw (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND'
              ? new UsageError(NO_SDK, { cause: error })
              : error;
          });

  return {
    queue,
    meter,
    realtime,
    firestore,
    setTap(next) {
      tap = next;
    },
    setLatency(milliseconds) {
      latency = milliseconds;
    },
    loadRules() {
      if (realtime) load(project.databaseRulesFile, (source) => realtime.setRules(source));
      if (!firestore) return;
      load(project.firestoreRulesFile, (source) => firestore.setRules(source));
      const indexFile = project.firestoreIndexesFile;
      hasIndexFile = indexFile !== undefined && existsSync(indexFile);
      if (hasIndexFile) load(indexFile, (source) => firestore.setIndexes(source));
    },
    async learnTriggers(manifest) {
      const { loaded, firstGen } = await functions.triggers(manifest);
      queue.setTriggers(loaded);
      for (const { id, service } of firstGen) {
        if (warned.has(id) || !(service === 'firestore' ? firestore : realtime)) continue;
        warned.add(id);
        warn(`${id} will not run: the embedded databases raise no 1st gen events.`);
      }
    },
    async close() {
      queue.setTriggers([]);
      await Promise.all([realtime?.close(), firestore?.close()]);
    },
  };
}

function load(file: string | undefined, apply: (source: string) => void): void {
  if (file === undefined) return;
  try {
    apply(readFileSync(file, 'utf8'));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const problem = code === 'ENOENT' ? 'firebase.json names it, but it does not exist.' : message;
    throw new UsageError(`${file}: ${problem}`);
  }
}
