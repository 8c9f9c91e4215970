/** What the rules say about whose a record is. */
import type { Value } from '../../firestore/value.js';
import { SPARE_KEY, VICTIM } from '../logic/candidates.js';
import {
  all,
  atomsOf,
  equatedWithUid,
  holding,
  mentionsIn,
  not,
  present,
  sidesOf,
} from '../logic/formula.js';
import type { Atom, Formula } from '../logic/formula.js';
import {
  below,
  hasPrefix,
  inSpace,
  isInside,
  isUid,
  keyOf,
  place,
  placesIn,
  reads,
  textOf,
  valuesIn,
} from '../logic/term.js';
import type { Place, Space } from '../logic/term.js';
import { isEditorField, isOwnerField } from '../names.js';
import type { Prober } from '../prober.js';
import { wordsOf, type Grant, type Method, type Target } from '../ruleset.js';
import { fieldName } from './wording.js';

/** An atom that says that a field of the record is, or holds, the caller's uid. */
export interface UidCheck {
  readonly atom: Atom;
  readonly field: Place;
  /** What the field holds when the record is someone else's. */
  readonly others: Value;
}

function uidCheckOf(atom: Atom): UidCheck | undefined {
  const equated = equatedWithUid(atom);
  if (equated) return { atom, field: equated, others: VICTIM };
  const [first, second] = atom.negated ? [] : sidesOf(atom);
  if (atom.test === 'in' && first && isUid(first) && second?.kind === 'place') {
    return { atom, field: second, others: [VICTIM] };
  }
  const key = first?.kind === 'place' && first.path.at(-1);
  if (!key || !isUid(key)) return undefined;
  const field = place(first.space, first.path.slice(0, -1), first.document);
  return { atom, field, others: new Map([[VICTIM, true]]) };
}

/** The checks among `atoms` on the stored (`before`) or the incoming (`after`) record. */
export function uidChecksIn(
  atoms: readonly Atom[],
  space: Space,
  { segments }: Target,
): UidCheck[] {
  return atoms
    .flatMap((atom) => uidCheckOf(atom) ?? [])
    .filter(({ field }) => field.space === space && isInside(field, segments));
}

/** The checks that some grants make on their stored records. */
export const storedUidChecks = (prober: Prober, grants: readonly Grant[]): UidCheck[] =>
  prober.collect(grants, (grant) => uidChecksIn(prober.atoms(grant), 'before', grant.target));

/** Each field once, as it is stored. */
export const distinctFields = (fields: readonly Place[]): Place[] => [
  ...new Map(fields.map((field) => [keyOf(field.path), inSpace('before', field)])).values(),
];

/** The stored fields that some grants compare with the caller's uid. */
export const storedOwners = (prober: Prober, grants: readonly Grant[]): Place[] =>
  distinctFields(
    storedUidChecks(prober, grants).flatMap(({ field, others }) =>
      others === VICTIM ? field : [],
    ),
  );

/** The last fixed segment of a field's path. */
export const lastWord = ({ path }: Place): string => wordsOf(path).at(-1) ?? '';

/** A field of the target's record, as a message names it. */
export const nameOf = ({ path }: Place, { segments }: Target): string =>
  fieldName(path.slice(segments.length)) || (textOf(path.at(-1)) ?? 'the value');

/** Whether a field is named like the owner of its record. */
export const namesOwner = (field: Place): boolean =>
  isOwnerField(lastWord(field)) && !isEditorField(lastWord(field));

/** Whether two places are the same field, stored or incoming. */
export const isSameField = (a: Place, b: Place): boolean => keyOf(a.path) === keyOf(b.path);

/** The grants that are written for the same path as `grant`, itself included. */
export function peersOf(prober: Prober, { target: { segments } }: Grant): Grant[] {
  prober.effort.spend(prober.rules.grants.length / 20);
  return prober.rules.grants.filter(
    ({ target }) =>
      target.segments.length === segments.length && hasPrefix(target.segments, segments),
  );
}

/** A grant's condition together with the validation that a write must also meet. */
export const ruleFor = (prober: Prober, grant: Grant, method: Method): Formula =>
  all([prober.condition(grant, method), prober.rules.validation(grant.target, method)]);

/** The fields of a grant's record that the rules for its path mention, as they are stored. */
export function fieldsOf(prober: Prober, grant: Grant): Place[] {
  const { segments } = grant.target;
  const mentioned = prober.collect(peersOf(prober, grant), (peer) =>
    peer.methods.flatMap((method) => mentionsIn(ruleFor(prober, peer, method))),
  );
  return distinctFields(mentioned).filter(
    (at) =>
      isInside(at, segments) &&
      at.path.length > segments.length &&
      at.path.slice(segments.length).every(textOf),
  );
}

/** Facts that make the stored record another user's, in every field that is named like an owner. */
export const ownedByOther = (prober: Prober, grant: Grant): Formula[] =>
  fieldsOf(prober, grant)
    .filter(namesOwner)
    .map((field) => holding(field, VICTIM));

/** Whether an atom connects the caller with this very record, as its owner or as a member. */
export function linksCaller(atom: Atom, { segments }: Target): boolean {
  if (atom.negated || !reads(atom.term, 'caller')) return false;
  if (valuesIn(atom.term).some((at) => isEditorField(lastWord(at)))) return false;
  return placesIn(atom.term).some(
    (at) =>
      at.space === 'param' ||
      (at.space !== 'caller' && at.space !== 'clock' && isInside(at, segments)),
  );
}

/**
 * The grants that keep one of `methods` on this record to its owner or its members. In Realtime
 * Database, the rules above and below a record speak of it too.
 */
export function ownerGrants(prober: Prober, grant: Grant, methods: readonly Method[]): Grant[] {
  const { segments } = grant.target;
  const isNested = ({ target }: Grant): boolean =>
    hasPrefix(segments, target.segments) ||
    (hasPrefix(target.segments, segments) && target.segments.length <= segments.length + 1);
  const { grants, language } = prober.rules;
  return (language === 'realtime' ? grants.filter(isNested) : peersOf(prober, grant)).filter((it) =>
    it.methods.some(
      (method) =>
        methods.includes(method) &&
        atomsOf(prober.condition(it, method)).some((atom) => linksCaller(atom, it.target)),
    ),
  );
}

/** The incoming fields that must name the caller when a record is created. */
export const creatorChecks = (prober: Prober, grant: Grant): UidCheck[] =>
  prober.collect(peersOf(prober, grant), (it) =>
    it.methods.includes('create')
      ? uidChecksIn(atomsOf(prober.condition(it, 'create')), 'after', it.target)
      : [],
  );

/** Where a record's creator signs it in another field, this one says whom it is for. */
export const isRecipient = (field: Place, creators: readonly UidCheck[]): boolean =>
  creators.length > 0 &&
  creators.every((check) => check.others === VICTIM && !isSameField(check.field, field));

/** The fact that an update sets a field that no rule names. */
export function setsUnlistedField(prober: Prober, { target }: Grant): Formula {
  const field = below(prober.rules.stored(target.segments), SPARE_KEY);
  return all([not(present(field)), holding(inSpace('after', field), 'added')]);
}

/**
 * The read rule that keeps a Firestore document above this one to its members. Rules do not extend
 * to subcollections, which their authors often expect. A user's own document does not count, since
 * what lies below it is often meant for others.
 */
export function closedParent(prober: Prober, grant: Grant): Grant | undefined {
  const { segments } = grant.target;
  const { grants, language } = prober.rules;
  if (language !== 'firestore' || prober.users(grant.target).length > 0) return undefined;
  return grants.find((parent) => {
    const { target } = parent;
    if (target.segments.length >= segments.length || !hasPrefix(segments, target.segments))
      return false;
    if (!ownerGrants(prober, parent, ['get']).includes(parent)) return false;
    return !prober
      .covering(target, 'get')
      .some((it) => prober.outsider({ grant: it, target, method: 'get', reach: 'local' }));
  });
}
