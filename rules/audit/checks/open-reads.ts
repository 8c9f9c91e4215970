/** What can a stranger read of other people's records? */
import { linesOf, type Finding } from '../finding.js';
import { namesCaller, VICTIM } from '../logic/candidates.js';
import { holding, only } from '../logic/formula.js';
import {
  isAuthored,
  isCalledPublic,
  isConfidential,
  isConversation,
  isPersonalList,
  isPrivilege,
  isRecipientField,
  isSentIn,
  isShared,
} from '../names.js';
import type { Prober, Witness } from '../prober.js';
import { constantsIn } from '../roles.js';
import { METHODS, wordsOf, type Grant } from '../ruleset.js';
import {
  fieldsOf,
  lastWord,
  ownedByOther,
  ownerGrants,
  peersOf,
  storedOwners,
  storedUidChecks,
} from './owners.js';
import { isGuardedById } from './secret-ids.js';
import { capitalised, firstOf, proven, verbOf, who } from './wording.js';
import { valuesIn } from '../logic/term.js';

const READS = ['list', 'get'] as const;
const FIX =
  "Compare the caller's uid with the record's owner, or check a role. Publish what others need in a separate record.";

/** A query returns whole documents, so a `list` that is wider than `get` undoes it. */
function listWiderThanGet(prober: Prober, grant: Grant): Finding | undefined {
  const { rules } = prober;
  const { target, methods } = grant;
  const getters = prober.covering(target, 'get');
  if (!methods.includes('list') || methods.includes('get') || getters.length === 0)
    return undefined;
  const accept = ({ world }: Witness): boolean =>
    !namesCaller(world.path) && !rules.allows(rules.request(target, 'get', world));
  const probe = { grant, method: 'list', accept } as const;
  const outsider = prober.outsider({ ...probe, reach: 'newcomer' });
  const isOwned = ownerGrants(prober, grant, ['get']).length > 0;
  const notAsAdmin = only(
    prober.condition(grant, 'list'),
    (leaf) =>
      leaf.kind === 'keys' ||
      ![...constantsIn(leaf), ...valuesIn(leaf.term).map(lastWord)].some(isPrivilege),
  );
  const facts = storedOwners(prober, getters).map((field) => holding(field, VICTIM));
  const witness =
    outsider ??
    (isOwned
      ? prober.find({ ...probe, condition: notAsAdmin, facts, caller: 'insider', reach: 'any' })
      : undefined);
  if (!witness) return undefined;
  const related = getters.map(({ position }) => position.line);
  return proven('open-read', outsider ? 'error' : 'warning', grant, witness, {
    message: `${outsider ? capitalised(who(witness)) : 'Whoever passes this rule'} can list ${target.label}, and so read in full the records that ${linesOf(related)} would not let them get.`,
    fix: 'Give list the same condition as get, and have the app filter its query by it.',
    related,
  });
}

/** Whether records pass between named users, as opposed to being posted for all. */
function hasRecipient(prober: Prober, grant: Grant): boolean {
  return (
    prober.users(grant.target).length > 0 ||
    fieldsOf(prober, grant).some((field) => isRecipientField(lastWord(field))) ||
    (wordsOf(grant.target.segments).some((it) => /notif/i.test(it)) &&
      storedUidChecks(prober, peersOf(prober, grant)).length > 0)
  );
}

function byStranger(prober: Prober, grant: Grant): Finding | undefined {
  const { target } = grant;
  const words = wordsOf(target.segments);
  const last = words.at(-1) ?? '';
  const witness = firstOf(['signed out', 'stranger'] as const, (caller) =>
    firstOf(
      READS.filter((it) => grant.methods.includes(it)),
      (method) => {
        const facts = method === 'get' ? ownedByOther(prober, grant) : [];
        return prober.find({ grant, method, caller, reach: 'newcomer', facts });
      },
    ),
  );
  if (!witness || words.some((it) => isCalledPublic(it) || /^public/i.test(it))) return undefined;
  const isSignedOut = !witness.request.auth;
  const isPerUser = prober.users(target).length > 0;
  if (!isPerUser && isGuardedById(prober, target)) return undefined;
  const can = `${capitalised(who(witness))} can ${verbOf(witness.method)} ${isPerUser ? "any user's data" : 'every record'} at ${target.label}`;

  // A statement that only reads, and only for the owner, was written to keep others out.
  const undone = ownerGrants(prober, grant, [witness.method]).filter(
    (it) => it === grant || (!it.cascades && it.methods.includes('get')),
  );
  const isPersonal = isPersonalList(last) || isConversation(last) || words.some(isConfidential);
  if (undone.length > 0) {
    const related = undone.map(({ position }) => position.line);
    const isUseless = undone.some(
      (it) => it !== grant && it.methods.every((method) => method === 'get' || method === 'list'),
    );
    const isError = isPersonal || (isUseless && !isAuthored(last));
    return proven(
      undone.includes(grant) ? 'open-read' : 'overlapping-allow',
      isError ? 'error' : 'warning',
      grant,
      witness,
      {
        message: `${can}. Rules add up, so the check for an owner or a member on ${linesOf(related)} keeps nobody out.`,
        fix: FIX,
        related,
      },
    );
  }
  if (!isPersonal || (isShared(last) && !isPersonalList(last))) return undefined;
  if (isSentIn(last) && !isConfidential(last) && prober.covering(target, 'create').length === 0)
    return undefined;
  const isOwned = isPerUser || ownerGrants(prober, grant, METHODS).length > 0;
  const isPrivateMail = isConversation(last) && hasRecipient(prober, grant);
  const isWholeSubtree = isPerUser && grant.cascades && prober.rules.language === 'firestore';
  const isError =
    isPrivateMail ||
    isWholeSubtree ||
    (isConfidential(last) && (isSignedOut || isOwned || isConversation(last)));
  // Users look each other up by id in most apps.
  if (!isError && !isSignedOut && witness.method === 'get') return undefined;
  return proven('open-read', isError ? 'error' : 'warning', grant, witness, {
    message: `${can}. By its name, it holds ${isError ? 'private' : 'personal'} data.`,
    fix: FIX,
  });
}

/** Reads by people who have nothing to do with a record that looks private. */
export function openReads(prober: Prober, grants: readonly Grant[]): Finding[] {
  const reading = grants.filter(({ methods }) => READS.some((it) => methods.includes(it)));
  return prober.collect(
    reading,
    (grant) => listWiderThanGet(prober, grant) ?? byStranger(prober, grant) ?? [],
  );
}
