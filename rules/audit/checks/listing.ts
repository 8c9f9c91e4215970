/** In Realtime Database, that each record is readable does not make their list so. */
import type { Finding } from '../finding.js';
import { textOf } from '../logic/term.js';
import { isLookupKey } from '../names.js';
import type { Prober } from '../prober.js';
import { wordsOf, type Grant } from '../ruleset.js';
import { namesOwner, storedOwners } from './owners.js';

function hasIndex(prober: Prober, collection: string): boolean {
  const stem = collection.toLowerCase().replace(/s$/, '');
  prober.effort.spend(prober.rules.grants.length / 4);
  return prober.rules.grants.some(
    ({ target, methods }) =>
      methods.includes('get') &&
      prober.isPerUser(target) &&
      wordsOf(target.segments).some(
        (word, at) => (at > 0 || word !== collection) && word.toLowerCase().includes(stem),
      ),
  );
}

function findingFor(prober: Prober, grant: Grant): Finding[] {
  const { target, position, methods } = grant;
  const [collection, id] = [textOf(target.segments.at(-2)), target.names.at(-1)];
  if (!collection || !id || !methods.includes('get')) return [];
  if (prober.users(target).includes(target.names.length - 1)) return [];
  if (prober.covering(target, 'list').length > 0) return [];
  // Records that only their members read are meant to be unlistable, so only an owner counts.
  const isFilter = storedOwners(prober, [grant]).some(namesOwner);
  const isOpen = !isLookupKey(id) && prober.outsider({ grant, method: 'get', reach: 'blanket' });
  if (isFilter ? hasIndex(prober, collection) : !isOpen) return [];
  const index = `/${collection}_per_user/$uid/${id}`;
  return [
    {
      id: 'unlistable',
      severity: 'warning',
      ...position,
      path: target.label,
      message: `Each record can be read by its id, but a read of all ${collection} is denied. Rules do not filter a list.`,
      fix: isFilter
        ? `If users need their list, add the index ${index}, written by a function and read by that user.`
        : `If users need the list, move this .read up to ${collection}, or add the index ${index}.`,
    },
  ];
}

/** Read rules that look as if they were meant to filter a list. */
export function unlistable(prober: Prober): Finding[] {
  const { language, grants } = prober.rules;
  return language === 'realtime' ? prober.collect(grants, (it) => findingFor(prober, it)) : [];
}
