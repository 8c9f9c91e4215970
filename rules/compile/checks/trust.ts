/** Finds the grants that let a user write a field which another grant depends on, without the right to. */
import { operandsOf } from '../../../functions/toolkit/grants/condition.js';
import { callerFields, fieldTests } from '../../../functions/toolkit/grants/field-tests.js';
import type { FieldTest } from '../../../functions/toolkit/grants/field-tests.js';
import type { Alternative } from '../../../functions/toolkit/grants/grant.js';
import { namesIn } from '../../../functions/toolkit/grants/operand.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import { isOwner, type Source } from '../../../functions/toolkit/model/source.js';
import { writable } from '../access.js';
import { isAdmin, isVia, openCreators, ownedParents, targetOf, viasIn } from './authority.js';
import type { Forgery } from './forgery.js';
import type { GrantUse } from './grant-use.js';

/** The fields of its own record that a grant relies on. What a create checks once is not relied on. */
function trustedBy({ alternative, operation }: GrantUse): string[] {
  if (operation === 'create') return callerFields(alternative);
  const operands = alternative.conditions
    .filter(({ kind }) => kind !== 'together')
    .flatMap(operandsOf);
  return [...fieldTests(alternative).map(({ field }) => field), ...namesIn(operands, 'field')];
}

/** Whether an update under this grant can give the field a value of the user's choice. */
export function canChange(model: Model, source: Source, by: Alternative, field: string): boolean {
  const change = writable(model, source, by).get(field);
  const pinned = fieldTests(by).some(
    (it) => it.field === field && it.operator === '==' && it.other.kind !== 'field',
  );
  const settled = source.writeOnce.includes(field) && !source.shape.fields.get(field)?.optional;
  return change !== undefined && change !== 'leave' && !pinned && !settled;
}

/** Whether a record that is created under this grant can satisfy the condition. */
export function canCreate(
  model: Model,
  source: Source,
  by: Alternative,
  wanted: FieldTest,
): boolean {
  const { field } = wanted;
  const constant = wanted.other.kind === 'literal' && wanted.other;
  if (!writable(model, source, by).has(field)) {
    const filled: unknown = source.schema.shape[field].safeParse(undefined).data;
    return constant !== false && filled === constant.value;
  }
  return !fieldTests(by).some(
    (it) =>
      constant &&
      it.field === field &&
      it.other.kind === 'literal' &&
      it.other.value !== constant.value,
  );
}

/** Each grant of one operation for which `lets` is true. */
function forgeries(
  what: Omit<Forgery, 'by'> & { readonly operation: 'create' | 'update' | 'delete' },
  lets: (by: Alternative) => boolean,
): Forgery[] {
  return what.source.allow[what.operation].filter(lets).map((by) => ({ ...what, by }));
}

function* checkWrites(model: Model, source: Source, reliant: GrantUse): Generator<Forgery> {
  const identities = callerFields(reliant.alternative);
  for (const field of trustedBy(reliant)) {
    const identity = identities.includes(field);
    const entitled = (by: Alternative): boolean =>
      by.manages.includes(field) ||
      isOwner(source, by) ||
      isAdmin(model, source, by) ||
      (!identity && ownedParents(model, source, by).length > 0);
    const forges = (by: Alternative): boolean =>
      writable(model, source, by).has(field) && !callerFields(by).includes(field);
    const about = { source, field, reliant };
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
function* checkOwnConditions(model: Model, source: Source, reliant: GrantUse): Generator<Forgery> {
  const { alternative, operation } = reliant;
  if (operation === 'create' || !isOwner(source, alternative)) return;
  const reads = operation === 'read' || operation === 'list';
  for (const wanted of fieldTests(alternative)) {
    const { field } = wanted;
    if (wanted.other.kind !== 'literal') continue;
    const own = (by: Alternative): boolean =>
      isOwner(source, by) && !isAdmin(model, source, by) && !by.manages.includes(field);
    const about = { source, field, reliant };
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
function* checkMoves(model: Model, source: Source, reliant: GrantUse): Generator<Forgery> {
  if (reliant.operation !== 'create') return;
  const moving = (by: Alternative): string[] =>
    namesIn(by.conditions.filter(isVia).flatMap(operandsOf), 'field');
  const act = 'an update grant with no via() of its own lets a user change';
  for (const field of moving(reliant.alternative)) {
    yield* forgeries(
      { source, field, reliant, operation: 'update', act },
      (by) =>
        canChange(model, source, by, field) &&
        !moving(by).includes(field) &&
        !by.manages.includes(field) &&
        !isAdmin(model, source, by),
    );
  }
}

/** Whoever can delete a record and create it again can give it any owner and members. */
function checkReplacement(
  model: Model,
  source: Source,
  field: string,
  reliant: GrantUse,
): Forgery[] {
  const creates = openCreators(model, source).some((by) => writable(model, source, by).has(field));
  const act = 'someone other than the owner can delete a record and create it again with another';
  return forgeries(
    { source, field, reliant, operation: 'delete', act },
    (by) =>
      creates &&
      !by.manages.includes(field) &&
      !isOwner(source, by) &&
      !isAdmin(model, source, by) &&
      ownedParents(model, source, by).length === 0,
  );
}

/** The grants that let a user write what `reliant` trusts about a record. */
export function* checkTrust(model: Model, reliant: GrantUse): Generator<Forgery> {
  const { record, alternative, pattern } = reliant;
  if (record) {
    yield* checkWrites(model, record, reliant);
    yield* checkOwnConditions(model, record, reliant);
    yield* checkMoves(model, record, reliant);
    const owners = reliant.operation === 'create' ? [] : callerFields(alternative);
    for (const field of owners) yield* checkReplacement(model, record, field, reliant);
  }
  for (const via of viasIn(alternative)) {
    for (const { field } of via.alternatives.flatMap((it) => fieldTests(it, 'found'))) {
      yield* checkReplacement(model, targetOf(model, pattern, via), field, reliant);
    }
  }
}
