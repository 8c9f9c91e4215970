/**
 * No user can forge what a `via` finds. A looked-up record ties a caller to a subject: the record,
 * or the path, being accessed. Only an admin, or whoever speaks for that subject, may write it.
 */
import {
  callerFields,
  callerParams,
  WHOLE_RECORD,
} from '../../../functions/toolkit/grants/grant.js';
import type { Alternative, Lookup, Term } from '../../../functions/toolkit/grants/grant.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import { isOwner, OPERATIONS, type Source } from '../../../functions/toolkit/model/source.js';
import { idParam, isLookup, recordConditions } from '../access.js';
import { globalRoles, hasClaim } from './authority.js';
import { ownedParents, subjectsOf, targetOf, viasIn } from './authority.js';
import type { Forgery } from './forgery.js';
import type { Held } from './held.js';
import { canChange, canCreate } from './trust.js';

function everyGrant(source: Source | undefined): Alternative[] {
  return source ? OPERATIONS.flatMap((operation) => source.allow[operation]) : [];
}

class Link {
  private readonly target: Source;

  constructor(
    private readonly model: Model,
    private readonly user: Held,
    private readonly via: Lookup,
    private readonly inner: Alternative,
  ) {
    this.target = targetOf(model, user.pattern, via);
  }

  *forgeries(): Generator<Forgery> {
    const { model, target, inner } = this;
    for (const by of target.allow.create) {
      if (!recordConditions(inner).every((it) => canCreate(model, target, by, it))) continue;
      if (!this.isEntitled(by) && !this.isFirstComer())
        yield* this.unconfirmed(by, 'create', subjectsOf(inner));
    }
    for (const by of target.allow.update) {
      if (this.isEntitled(by) || (isOwner(target, by) && !this.isRelation())) continue;
      const fields = recordConditions(inner).map(({ field }) => field);
      yield* this.unconfirmed(
        by,
        'update',
        fields.filter((field) => canChange(model, target, by, field)),
      );
    }
    for (const by of target.ingest?.allow ?? []) {
      if (!this.isEntitled(by)) yield* this.unconfirmed(by, 'ingest', subjectsOf(inner));
    }
  }

  private unconfirmed(
    by: Alternative,
    operation: Forgery['operation'],
    subjects: readonly string[],
  ): Forgery[] {
    const grant = `${operation === 'create' ? 'a' : 'an'} ${operation} grant`;
    return subjects
      .filter((field) => !by.manages.includes(field))
      .map((field) => {
        const act = `${grant} lets a user ${field === WHOLE_RECORD ? 'make' : 'choose their own'}`;
        return { source: this.target, operation, by, field, user: this.user, act };
      });
  }

  /** In `allOf(owner('author'), via(…, field('author')))`, the field is the caller. */
  private roleOf(term: Term | undefined): 'caller' | 'subject' | 'constant' {
    if (!term || term.kind === 'literal') return 'constant';
    if (term.kind === 'caller') return 'caller';
    const own = (term.kind === 'field' ? callerFields : callerParams)(this.user.alternative);
    return own.includes(term.name) ? 'caller' : 'subject';
  }

  /** The target's fields that must equal something about the subject. */
  private subjectFields(): string[] {
    return recordConditions(this.inner).flatMap((it) =>
      it.kind === 'where' && this.roleOf(it.equals) === 'subject' ? [it.field] : [],
    );
  }

  /** The record is about the caller, or points at the subject, rather than being the subject's own. */
  private isRelation(): boolean {
    const keyedByCaller = Object.values(this.via.keys).some((it) => this.roleOf(it) === 'caller');
    return keyedByCaller || this.subjectFields().length > 0;
  }

  /** Whoever creates a record at a new id speaks for it, unless the id is a user's or a constant. */
  private isFirstComer(): boolean {
    const keys = Object.entries(this.via.keys);
    const users = [this.user.alternative, ...everyGrant(this.user.record)];
    const isUid = ([param, term]: [string, Term]): boolean =>
      everyGrant(this.target).flatMap(callerParams).includes(param) ||
      ('name' in term &&
        users.flatMap(term.kind === 'field' ? callerFields : callerParams).includes(term.name));
    const last = this.via.keys[this.target.pattern.params.at(-1) ?? ''];
    const free = this.roleOf(last) === 'subject' && !keys.some(isUid) && !this.canBePreceded(last);
    return free && !this.isRelation();
  }

  /** The subject can be created without the record that shares its id, which is then anyone's to take. */
  private canBePreceded(id: Term | undefined): boolean {
    const { model, target, user } = this;
    const { record } = user;
    if (!record || record === target || id?.kind !== 'param') return false;
    const tied = (by: Alternative): boolean =>
      by.conditions.some((it) => isLookup(it) && targetOf(model, record.pattern, it) === target);
    return idParam(record.pattern) === id.name && !record.allow.create.every(tied);
  }

  private isEntitled(by: Alternative): boolean {
    const { model, target, via } = this;
    const isSubject = (kind: Term['kind'], name: string): boolean =>
      kind === 'param'
        ? this.roleOf(via.keys[name]) === 'subject'
        : this.subjectFields().includes(name);
    const parentKeys = ownedParents(model, target, by).flatMap(({ keys }) => Object.values(keys));
    return (
      hasClaim(model, by) ||
      globalRoles(model, target, by).some((role) => !this.promotesItself(by, role)) ||
      callerParams(by).some((name) => isSubject('param', name)) ||
      callerFields(by).some((name) => isSubject('field', name)) ||
      parentKeys.some((term) => 'name' in term && isSubject(term.kind, term.name))
    );
  }

  /** One role, kept in the same record as another, could give itself that other. */
  private promotesItself(by: Alternative, role: Lookup): boolean {
    const { model, target, via } = this;
    if (targetOf(model, target.pattern, role) !== target) return false;
    const excluded = by.conditions.some(
      (it) => it.kind === 'notSelf' && this.roleOf(via.keys[it.param]) === 'caller',
    );
    const text = (it: Alternative): string => JSON.stringify(recordConditions(it));
    const held = role.alternatives.every((it) => via.alternatives.map(text).includes(text(it)));
    const own = Object.values(via.keys).some((it) => this.roleOf(it) === 'caller');
    return own && !excluded && !held;
  }
}

/** The grants that let a user write what the lookups of `user` find. */
export function* checkLinks(model: Model, user: Held): Generator<Forgery> {
  for (const via of viasIn(user.alternative)) {
    for (const inner of via.alternatives) yield* new Link(model, user, via, inner).forgeries();
  }
}
