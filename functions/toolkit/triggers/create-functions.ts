import type { CloudEvent, CloudFunction, MemoryOption } from 'firebase-functions/v2';
import type { HttpsFunction } from 'firebase-functions/v2/https';
import { cascadesFrom } from '../engine/cascade.js';
import type { Job } from '../engine/job.js';
import { sweepsFor } from '../engine/sweeps.js';
import { accounts } from '../model/cascade.js';
import { ModelError } from '../model/model-error.js';
import type { Model } from '../model/model.js';
import { checkOptions } from '../model/options.js';
import { walkShape } from '../model/shape.js';
import { HASH_SECRET } from '../privacy/hash.js';
import { firestoreTrigger } from './firestore.js';
import { ingestEndpoint } from './ingest.js';
import { RESUME, TASK_FORMAT } from './queue.js';
import type { Task } from './queue.js';
import { realtimeTrigger } from './realtime.js';
import { DEFAULT_REGION, tasksRegionFor } from './regions.js';
import { createRuntime } from './runtime.js';
import sdk from './sdk.cjs';

export interface FunctionOptions {
  /** By default `us-central1`. Choose the region nearest to your Firestore database. */
  readonly region?: string;
  /** The region of the Realtime Database triggers. By default the one in the instance's URL. */
  readonly realtimeRegion?: string;
  /**
   * The region of the `resume` and `repair` functions. By default `region`, or a nearby one if
   * Cloud Tasks is not available there.
   */
  readonly tasksRegion?: string;
  readonly memory?: MemoryOption;
  /** By default 60. Work that takes over a third of it continues on Cloud Tasks. */
  readonly timeoutSeconds?: number;
  readonly minInstances?: number;
  readonly maxInstances?: number;
  readonly concurrency?: number;
  readonly serviceAccount?: string;
  /** A Cloud Scheduler schedule, such as `every day 03:00`, on which to verify and repair all views. */
  readonly repairSchedule?: string;
}

const OPTIONS: readonly (keyof FunctionOptions)[] = [
  'region',
  'realtimeRegion',
  'tasksRegion',
  'memory',
  'timeoutSeconds',
  'minInstances',
  'maxInstances',
  'concurrency',
  'serviceAccount',
  'repairSchedule',
];

type Functions = Record<string, CloudFunction<CloudEvent<unknown>> | HttpsFunction>;

/** A task is retried for about a day, as an event is. */
const TASK_RETRIES = { maxAttempts: 150, minBackoffSeconds: 10, maxBackoffSeconds: 600 };
const TASKS_AT_ONCE = 20;

function usesHash(model: Model): boolean {
  return model
    .all('source')
    .some(({ shape }) => [...walkShape(shape)].some(([, it]) => it.privacy?.policy === 'hash'));
}

/**
 * The model's Cloud Functions. Export the result under one name, say `app`, which deploys:
 *
 * - `app-NAME`, the trigger of each source, and `app-ingestNAME` for each that has `ingest`;
 * - `app-resume`, which continues long work;
 * - `app-erase`, if a cascade starts from `accounts`;
 * - `app-repair`, with `repairSchedule`.
 */
export function createFunctions(model: Model, options: FunctionOptions = {}): Functions {
  checkOptions('createFunctions', options, [], OPTIONS);
  const { realtimeRegion, tasksRegion, repairSchedule, minInstances, ...given } = options;
  const { region = DEFAULT_REGION, timeoutSeconds = 60 } = given;
  const queueRegion = tasksRegion ?? tasksRegionFor(region);
  const runtime = createRuntime(model, { region: queueRegion, timeoutSeconds });
  const secrets = usesHash(model) ? [HASH_SECRET] : [];
  const common = { ...given, region, timeoutSeconds, secrets };
  const retried = { ...common, retry: true };
  const finish = (jobs: readonly Job[]): Promise<void> => runtime.finish(runtime.start(), jobs);

  const functions: Functions = {};
  // A deploy reads every function, whereas a running instance reads, and so makes, only its own.
  const add = (name: string, make: () => Functions[string]): void => {
    const twin = Object.keys(functions).find((it) => it.toLowerCase() === name.toLowerCase());
    if (twin !== undefined) {
      throw new ModelError(name, `its function's name is taken by ${twin}`, 'Rename the source.');
    }
    let made: Functions[string] | undefined;
    Object.defineProperty(functions, name, { enumerable: true, get: () => (made ??= make()) });
  };

  const queue = {
    ...common,
    region: queueRegion,
    retryConfig: TASK_RETRIES,
    rateLimits: { maxConcurrentDispatches: TASKS_AT_ONCE },
  };
  add(RESUME, () =>
    sdk.tasks().onTaskDispatched<Task>(queue, ({ data }) => {
      if (data.format === TASK_FORMAT) return finish(data.jobs);
      throw new Error('This task was queued by a newer Firebreak than the one that is deployed.');
    }),
  );
  if (model.all('cascade').some(({ parent }) => parent.kind === 'accounts')) {
    add('erase', () => {
      const { onUserDeleted, IS_NOT_TENANT } = sdk.identity();
      // A tenant's user may have the uid of one of the project's own.
      return onUserDeleted({ ...retried, tenantId: IS_NOT_TENANT }, ({ data: { uid } }) =>
        finish(cascadesFrom(model, accounts, uid, { type: 'account_deletion', id: uid })),
      ) as Functions[string];
    });
  }
  if (repairSchedule !== undefined) {
    const repair = (): Promise<void> =>
      finish([{ kind: 'repair', sweeps: sweepsFor(model, 'verify') }]);
    add('repair', () =>
      sdk
        .scheduler()
        .onSchedule({ ...common, region: queueRegion, schedule: repairSchedule }, repair),
    );
  }
  for (const source of model.all('source')) {
    const name = model.nameOf(source);
    const warm = minInstances === undefined ? retried : { ...retried, minInstances };
    add(name, () =>
      source.pattern.database === 'firestore'
        ? firestoreTrigger(runtime, source, warm)
        : realtimeTrigger(runtime, source, warm, realtimeRegion),
    );
    if (source.ingest) {
      const own = source.ingest.secret === undefined ? [] : [source.ingest.secret];
      add(`ingest${name.charAt(0).toUpperCase()}${name.slice(1)}`, () =>
        ingestEndpoint(runtime, source, { ...common, secrets: [...secrets, ...own] }),
      );
    }
  }
  return functions;
}
