/** No user can write what a grant trusts about their own record, unless it is theirs to decide. */
import { callerFields, termsOf } from '../../../functions/toolkit/grants/grant.js';
import type { Alternative } from '../../../functions/toolkit/grants/grant.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import { isOwner, type Source } from '../../../functions/toolkit/model/source.js';
import { namesIn, recordConditions, writable, type RecordCondition } from '../access.js';
import { isAdmin, openCreators, ownedParents } from './authority.js';
import { isVia, targetOf, viasIn } from './authority.js';
import type { Forgery } from './forgery.js';
import type { Held } from './held.js';

/** The fields of its own record that a grant relies on. What a create checks once is not relied on. */
function trustedBy({ alternative, operation }: Held): string[] {
  if (operation === 'create') return callerFields(alternative);
  const terms = alternative.conditions.filter(({ kind }) => kind !== 'together').flatMap(termsOf);
  return [...recordConditions(alternative).map(({ field }) => field), ...namesIn(terms, 'field')];
}

/** Whether an update under this grant can give the field a value of the user's choice. */
export function canChange(model: Model, source: Source, by: Alternative, field: string): boolean {
  const change = writable(model, source, by).get(field);
  const pinned = recordConditions(by).some(
    (it) => it.field === field && it.kind !== 'members' && termsOf(it)[0]?.kind !== 'field',
  );
  const settled = source.writeOnce.includes(field) && !source.shape.fields.get(field)?.optional;
  return change !== undefined && change !== 'leave' && !pinned && !settled;
}

/** Whether a record that is created under this grant can satisfy the condition. */
export function canCreate(
  model: Model,
  source: Source,
  by: Alternative,
  wanted: RecordCondition,
): boolean {
  const { field } = wanted;
  const constant = wanted.kind === 'where' && wanted.equals.kind === 'literal' && wanted.equals;
  if (!writable(model, source, by).has(field)) {
    const filled: unknown = source.schema.shape[field].safeParse(undefined).data;
    return constant !== false && filled === constant.value;
  }
  return !recordConditions(by).some(
    (it) =>
      constant &&
      it.kind === 'where' &&
      it.field === field &&
      it.equals.kind === 'literal' &&
      it.equals.value !== constant.value,
  );
}

/** Each grant of one operation for which `lets` is true. */
function forgeries(
  what: Omit<Forgery, 'by'> & { readonly operation: 'create' | 'update' | 'delete' },
  lets: (by: Alternative) => boolean,
): Forgery[] {
  return what.source.allow[what.operation].filter(lets).map((by) => ({ ...what, by }));
}

function* checkWrites(model: Model, source: Source, user: Held): Generator<Forgery> {
  const identities = callerFields(user.alternative);
  for (const field of trustedBy(user)) {
    const identity = identities.includes(field);
    const entitled = (by: Alternative): boolean =>
      by.manages.includes(field) ||
      isOwner(source, by) ||
      isAdmin(model, source, by) ||
      (!identity && ownedParents(model, source, by).length > 0);
    const forges = (by: Alternative): boolean =>
      writable(model, source, by).has(field) && !callerFields(by).includes(field);
    const about = { source, field, user };
    yield* forgeries(
      { ...about, operation: 'create', act: 'a create grant lets a user put anyone in' },
      (by) => identity && forges(by) && !entitled(by),
    );
    const act = 'an update grant lets someone other than the owner change';
    yield* forgeries(
      { ...about, operation: 'update', act },
      (by) => canChange(model, source, by, field) && !entitled(by),
    );
  }
}

/** A condition that only narrows what the owner may do is void if the owner can make it true. */
function* checkOwnConditions(model: Model, source: Source, user: Held): Generator<Forgery> {
  const { alternative, operation } = user;
  if (operation === 'create' || !isOwner(source, alternative)) return;
  const reads = operation === 'read' || operation === 'list';
  for (const wanted of recordConditions(alternative)) {
    const { field } = wanted;
    if (wanted.kind !== 'where' || wanted.equals.kind !== 'literal') continue;
    const own = (by: Alternative): boolean =>
      isOwner(source, by) && !isAdmin(model, source, by) && !by.manages.includes(field);
    const about = { source, field, user };
    yield* forgeries(
      { ...about, operation: 'create', act: 'a create grant lets the owner choose their own' },
      (by) => reads && own(by) && canCreate(model, source, by, wanted),
    );
    yield* forgeries(
      { ...about, operation: 'update', act: 'an update grant lets the owner choose their own' },
      (by) => own(by) && canChange(model, source, by, field),
    );
  }
}

/** A record may be created only where a lookup allows, so an update may not move it unchecked. */
function* checkMoves(model: Model, source: Source, user: Held): Generator<Forgery> {
  if (user.operation !== 'create') return;
  const moving = (by: Alternative): string[] =>
    namesIn(by.conditions.filter(isVia).flatMap(termsOf), 'field');
  const act = 'an update grant with no via() of its own lets a user change';
  for (const field of moving(user.alternative)) {
    yield* forgeries(
      { source, field, user, operation: 'update', act },
      (by) =>
        canChange(model, source, by, field) &&
        !moving(by).includes(field) &&
        !by.manages.includes(field) &&
        !isAdmin(model, source, by),
    );
  }
}

/** Whoever can delete a record and create it again can give it any owner and members. */
function checkReplacement(model: Model, source: Source, field: string, user: Held): Forgery[] {
  const creates = openCreators(model, source).some((by) => writable(model, source, by).has(field));
  const act = 'someone other than the owner can delete a record and create it again with another';
  return forgeries(
    { source, field, user, operation: 'delete', act },
    (by) =>
      creates &&
      !by.manages.includes(field) &&
      !isOwner(source, by) &&
      !isAdmin(model, source, by) &&
      ownedParents(model, source, by).length === 0,
  );
}

/** The grants that let a user write what `user` trusts about a record. */
export function* checkTrust(model: Model, user: Held): Generator<Forgery> {
  const { record, alternative, pattern } = user;
  if (record) {
    yield* checkWrites(model, record, user);
    yield* checkOwnConditions(model, record, user);
    yield* checkMoves(model, record, user);
    const owners = user.operation === 'create' ? [] : callerFields(alternative);
    for (const field of owners) yield* checkReplacement(model, record, field, user);
  }
  for (const via of viasIn(alternative)) {
    for (const { field } of via.alternatives.flatMap(recordConditions)) {
      yield* checkReplacement(model, targetOf(model, pattern, via), field, user);
    }
  }
}
