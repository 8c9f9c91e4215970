/** The options of `createFunctions`. This file loads no SDK, so `build` can check them too. */
import type { MemoryOption } from 'firebase-functions/v2';
import { choice, either, kindOf, optional, optionsOf, text, wholeNumber } from '../model/kinds.js';
import { aModel } from '../model/model.js';
import { signature } from '../model/options.js';
import type { Kind } from '../model/options.js';

/**
 * The options of `createFunctions`: where and how the functions run.
 * @example const options: FunctionOptions = { region: 'europe-west1' }
 */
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

const MAX_TIMEOUT_SECONDS = 3600;
const MAX_CONCURRENCY = 1000;
const MEMORY = [
  '128MiB',
  '256MiB',
  '512MiB',
  '1GiB',
  '2GiB',
  '4GiB',
  '8GiB',
  '16GiB',
  '32GiB',
] as const;

/** A parameter such as `defineInt('MAX')`, or `RESET_VALUE`, which firebase-functions resolves. */
function isSdkValue(value: unknown): boolean {
  const given = value as { toCEL?: unknown; toJSON?: () => unknown } | null;
  return (
    typeof given?.toCEL === 'function' ||
    (typeof given?.toJSON === 'function' && given.toJSON() === null)
  );
}

/** An option that goes to firebase-functions as it is given. */
function passedOn<Value>(kind: Kind<Value>): Kind<Value, false> {
  const sdkValue = kindOf<never>({ expected: kind.expected, fix: kind.fix, accepts: () => true });
  return optional(either(isSdkValue, sdkValue, kind));
}

const region = text('europe-west1');

/** The `options` of `createFunctions`. */
export const FUNCTION_OPTIONS = optionsOf<FunctionOptions>({
  region: passedOn(region),
  realtimeRegion: passedOn(region),
  tasksRegion: optional(region),
  memory: passedOn(choice('size of memory', MEMORY)),
  timeoutSeconds: optional(wholeNumber(1, MAX_TIMEOUT_SECONDS)),
  minInstances: passedOn(wholeNumber(0)),
  maxInstances: passedOn(wholeNumber(0)),
  concurrency: passedOn(wholeNumber(1, MAX_CONCURRENCY)),
  serviceAccount: passedOn(text('triggers@my-project.iam.gserviceaccount.com')),
  repairSchedule: passedOn(text('every day 03:00')),
});

/** The parameters of `createFunctions`. */
export const CREATE_FUNCTIONS = signature('createFunctions', {
  model: aModel,
  options: optional(FUNCTION_OPTIONS),
});
