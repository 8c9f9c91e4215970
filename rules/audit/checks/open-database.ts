import { listed, type Finding } from '../finding.js';
import { isCalledPrivate, isInbox, isPeople } from '../names.js';
import type { Prober, Witness } from '../prober.js';
import { isWrite, targetOf, wordsOf, type Grant, type Method, type Ruleset } from '../ruleset.js';
import { capitalised, deadline, proven, who } from './wording.js';

/** Whether a grant applies to data that no rule names. */
export function reachesUnlisted({ language }: Ruleset, { target: { names } }: Grant): boolean {
  return names.every(Boolean) && (language === 'firestore' || names.length <= 1);
}

export const unlisted = ({ language }: Ruleset): string =>
  language === 'firestore' ? 'every unlisted collection' : 'every unlisted path';

/** Whether a grant shows that some data is not for all to read, or that nothing is guarded at all. */
function showsPrivateData(prober: Prober, grant: Grant): boolean {
  const { target, methods } = grant;
  const isOpen = (method: Method): boolean =>
    prober.find({ grant, method, caller: 'signed out', reach: 'blanket' }) !== undefined;
  return (
    prober.users(target).length > 0 ||
    wordsOf(target.segments).some((it) => isPeople(it) || isInbox(it) || isCalledPrivate(it)) ||
    (methods.includes('get') && !isOpen('get')) ||
    (reachesUnlisted(prober.rules, grant) && methods.filter(isWrite).some(isOpen))
  );
}

/** A site's content is for everyone to read at any time, and is not for everyone to write. */
function isPublished(prober: Prober, witnesses: readonly Witness[]): boolean {
  return (
    witnesses.every(({ method, request }) => !isWrite(method) && !request.auth && !request.time) &&
    !prober.rules.grants.some((grant) => showsPrivateData(prober, grant))
  );
}

/** Everything is readable or writable by anyone, by any signed-in user, or until a date. */
export function openDatabase(prober: Prober): Finding[] {
  const { rules } = prober;
  return prober.collect(rules.grants, (grant) => {
    if (!reachesUnlisted(rules, grant)) return [];
    const isRoot = grant.target.segments.length === 0;
    const target = isRoot ? targetOf('/', [{ name: 'unlisted' }]) : grant.target;
    const witnesses = grant.methods.flatMap(
      (method) => prober.outsider({ grant, target, method, reach: 'blanket', anyTime: true }) ?? [],
    );
    const [witness] = witnesses;
    if (!witness) return [];
    const methods = witnesses.map(({ method }) => method);
    const writes = methods.filter(isWrite);
    const verbs = [...(writes.length < methods.length ? ['read'] : []), ...writes];
    const where =
      grant.cascades && (isRoot || rules.language === 'firestore')
        ? `all data, including ${unlisted(rules)}`
        : `the data of ${unlisted(rules)}`;
    const signUp = witness.request.auth
      ? ' Anyone can sign up, unless you have turned that off.'
      : '';
    return proven(
      'open-database',
      isPublished(prober, witnesses) ? 'warning' : 'blocking',
      grant,
      witness,
      {
        message: `${capitalised(who(witness))} can ${listed(verbs)} ${where}${deadline(prober, grant, witness)}.${signUp}`,
        fix: 'Remove this grant, and grant each path that the app uses on its own.',
      },
    );
  });
}
