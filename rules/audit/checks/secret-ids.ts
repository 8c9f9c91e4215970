/** An id that is hard to guess guards a record for as long as strangers cannot list the ids. */
import type { Prober } from '../prober.js';
import type { Method, Target } from '../ruleset.js';

/** Whether some grant lets strangers use a method, whatever is stored. */
export function isOpen(prober: Prober, target: Target, method: Method): boolean {
  return prober
    .covering(target, method)
    .some((grant) => prober.outsider({ grant, target, method, reach: 'free' }));
}

/** Whether strangers cannot list the values of the wildcard at `index`. */
export function isSecretId(prober: Prober, target: Target, index: number): boolean {
  const upToId = {
    ...target,
    segments: target.segments.slice(0, index + 1),
    names: target.names.slice(0, index + 1),
  };
  return index >= 0 && !isOpen(prober, upToId, 'list');
}

/** Whether records are shared by their id: anyone can read one, but nobody can list them. */
export function isGuardedById(prober: Prober, target: Target): boolean {
  const { names } = target;
  const index =
    prober.rules.language === 'firestore' ? names.findLastIndex(Boolean) : names.findIndex(Boolean);
  return isSecretId(prober, target, index) && isOpen(prober, target, 'get');
}
