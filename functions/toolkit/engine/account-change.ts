/** What to do when a user of Firebase Authentication is created or deleted, as jobs. */
import type { AccountEvent } from '../features/feature.js';
import { featureOf } from '../features/index.js';
import type { Model } from '../model/model.js';
import { distinct } from './job.js';
import type { Job } from './job.js';

/** The jobs that one event calls for. */
export function jobsForAccount(event: AccountEvent): Job[] {
  const { instances } = event.model;
  return distinct(instances.flatMap((it) => featureOf(it).jobsAfterAccount?.(it, event) ?? []));
}

/** Whether any declaration acts on such events, and so needs a function for them. */
export function watchesAccounts(model: Model, cause: AccountEvent['cause']): boolean {
  return jobsForAccount({ model, cause, uid: 'anyone' }).length > 0;
}
