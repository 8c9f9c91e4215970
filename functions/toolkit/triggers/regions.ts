/** The regions of those functions that cannot simply run in `region`. */
import { ModelError } from '../model/model-error.js';

/** The region of a function that is given none, and of every database under the emulators. */
export const DEFAULT_REGION = 'us-central1';

/**
 * Regions that have Cloud Functions but are not known to have Cloud Tasks, each with one in the same
 * country, or in the EU, that has both. Null where there is none: data must not leave unasked.
 * The source is https://cloud.google.com/tasks/docs/locations.
 */
const TASKS_ELSEWHERE = new Map([
  ['africa-south1', null],
  ['asia-southeast3', null],
  ['australia-southeast2', 'australia-southeast1'],
  ['europe-north1', 'europe-west1'],
  ['europe-north2', 'europe-west1'],
  ['europe-southwest1', 'europe-west1'],
  ['europe-west4', 'europe-west1'],
  ['europe-west8', 'europe-west1'],
  ['europe-west9', 'europe-west1'],
  ['europe-west10', 'europe-west3'],
  ['europe-west12', 'europe-west1'],
  ['me-west1', null],
  ['northamerica-south1', null],
  ['southamerica-west1', null],
  ['us-east5', 'us-east4'],
]);

function isEmulated(): boolean {
  return process.env.FUNCTIONS_EMULATOR === 'true';
}

/** The region that a Realtime Database URL names. A URL of any other host names none. */
export function regionOfInstance(databaseURL: string): string | undefined {
  const { hostname } = new URL(databaseURL);
  if (hostname.endsWith('.firebaseio.com')) return DEFAULT_REGION;
  return /\.([^.]+)\.firebasedatabase\.app$/.exec(hostname)?.[1];
}

/** A Realtime Database trigger gets events only in its instance's region. */
export function realtimeRegionFor(
  databaseURL: string | undefined,
  { region, realtimeRegion }: { readonly region: string; readonly realtimeRegion?: string },
): string {
  if (isEmulated()) return DEFAULT_REGION;
  return realtimeRegion ?? (databaseURL ? regionOfInstance(databaseURL) : undefined) ?? region;
}

/** Where the task queue goes when the other functions are in `region`. */
export function tasksRegionFor(region: string): string {
  const nearby = TASKS_ELSEWHERE.get(region);
  if (nearby !== null || isEmulated()) return nearby ?? region;
  throw new ModelError(
    'createFunctions',
    `long work continues on Cloud Tasks, which is not known to be available in ${region}`,
    'Set the option tasksRegion to one of the regions that `gcloud tasks locations list` prints.',
  );
}
