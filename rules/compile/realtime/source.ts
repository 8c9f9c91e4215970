/**
 * The rules of one source. Rules cannot compare objects, so a grant that must leave some field alone
 * gets no `.write` on the record, only on each field or key that it may change.
 */
import { fieldTests } from '../../../functions/toolkit/grants/field-tests.js';
import type { Alternative, Change } from '../../../functions/toolkit/grants/grant.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import { hasFields } from '../../../functions/toolkit/model/record-schema.js';
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { derivedFields, fixedFields, isLimited, serverTimeFields, uniquesOf } from '../access.js';
import { writable } from '../access.js';
import { isScalar, requiredFields, type Site } from '../admitted.js';
import { granted, mayDeleteAbsent } from '../conditions.js';
import type { Ref, Scope } from '../dialect.js';
import { and, literal, not, or, render } from '../expression.js';
import type { Expr } from '../expression.js';
import { hasNoTwin, hasSecondKey, isKeyFor } from '../spellings.js';
import { child, childPath, dialectAt, up, withinLimit } from './dialect.js';
import { isOneVariant, validateValue } from './record.js';
import { validate } from './schema.js';
import type { TreePosition, RuleTree } from './tree.js';
import { reservesItsValue } from './unique.js';

const has = (snapshot: string, name: string): string => `${snapshot}.hasChild(${literal(name)})`;
const value = (snapshot: string, name: string): string => `${child(snapshot, name)}.val()`;
const unchanged = (name: string): string => `${value('newData', name)} === ${value('data', name)}`;

/** The record exists. That goes without saying if each alternative compares one of its fields. */
function present(snapshot: string, by: readonly Alternative[], updated = false): Expr {
  const proves = (it: Alternative): boolean =>
    fieldTests(it).some(({ operator }) => !updated || operator !== 'has-member');
  return by.every(proves) || `${snapshot}.exists()`;
}

export class SourceRules {
  private readonly derived: readonly string[];
  private readonly fixed: readonly string[];
  private readonly open: boolean;

  constructor(
    private readonly model: Model,
    private readonly source: Source,
    private readonly position: TreePosition,
  ) {
    this.derived = derivedFields(model, source);
    this.fixed = fixedFields(source);
    this.open = source.shape.open || source.subtree;
  }

  add(site: Site): void {
    const { allow } = this.source;
    this.addReads();
    if (allow.create.length + allow.update.length > 0) this.addValidation(site);
    const comparable = [...this.derived, ...this.fixed].every((name) => this.isComparable(name));
    const whole = allow.update.filter((it) => comparable && !isLimited(it));
    this.addRecordWrites(whole);
    this.addFieldWrites(allow.update.filter((it) => !whole.includes(it)));
  }

  private isComparable(name: string): boolean {
    return isScalar(this.source.shape.fields.get(name) as Shape);
  }

  /** The record, seen from `node`, in the versions that an operation has. */
  private scope(node: RuleTree, ...versions: ('before' | 'after')[]): Scope {
    const ref = (variable: string): Ref => {
      const text = up(variable, node.path.length - this.position.node.path.length);
      return { source: this.source, text, exists: `${text}.exists()` };
    };
    return {
      model: this.model,
      dialect: dialectAt(this.position, node),
      before: versions.includes('before') ? ref('data') : undefined,
      after: versions.includes('after') ? ref('newData') : undefined,
    };
  }

  private addReads(): void {
    const { node, parent } = this.position;
    const { read, list } = this.source.allow;
    const scope = this.scope(node, 'before');
    const queried = list.filter((it) => fieldTests(it).length > 0 || it.limit !== undefined);
    node.read = granted(scope, [...read, ...queried]);
    if (list.length === 0) return;
    const results = { ...(scope.before as Ref), query: true };
    parent.read = granted({ ...scope, before: results }, list, withinLimit);
    for (const { field } of list.flatMap((it) => fieldTests(it)))
      parent.indexOn.add(childPath(this.source, field));
  }

  private addRecordWrites(updaters: readonly Alternative[]): void {
    const { node } = this.position;
    const { allow, shape } = this.source;
    const create = granted(this.scope(node, 'after'), allow.create, (it) => {
      const allowed = writable(this.model, this.source, it);
      const closed = [...shape.fields.keys()].filter((name) => !allowed.has(name));
      return and(...closed.map((name) => `!${has('newData', name)}`));
    });
    const update = granted(this.scope(node, 'before', 'after'), updaters);
    const remove = granted(this.scope(node, 'before'), allow.delete);
    const same = render(create) === render(update) && render(update) === render(remove);
    // Deleting what is not there changes nothing, and is judged as a delete.
    const cases = [
      and(create, '!data.exists()', present('newData', allow.create)),
      and(update, present('data', updaters), present('newData', updaters, true)),
      and(remove, '!newData.exists()'),
    ];
    const absent = and(
      '!data.exists()',
      '!newData.exists()',
      mayDeleteAbsent(this.scope(node), this.source),
    );
    node.write = or(same ? create : or(...cases), absent);
  }

  private addFieldWrites(updaters: readonly Alternative[]): void {
    const { node } = this.position;
    const grant = (at: RuleTree, by: readonly Alternative[], extra: Expr): void => {
      const scope = this.scope(at, 'before', 'after');
      const [before, after] = [scope.before as Ref, scope.after as Ref];
      const allowed = granted(scope, by, () => extra);
      at.grantWrite(and(allowed, present(before.text, by), present(after.text, by, true)));
    };
    for (const [name, shape] of this.source.shape.fields) {
      const may = (change: Change): Alternative[] =>
        updaters.filter((it) => writable(this.model, this.source, it).get(name) === change);
      const each = (): RuleTree =>
        node.child(name).wildcard(shape.kind === 'map' ? 'key' : 'index');
      const once = this.fixed.includes(name) && !this.isComparable(name);
      if (may('any')[0]) grant(node.child(name), may('any'), !once || '!data.exists()');
      if (may('append')[0]) grant(each(), may('append'), '!data.exists()');
      if (may('ownKey')[0]) grant(each(), may('ownKey'), this.isOwnKey(each()));
      if (may('leave')[0]) {
        grant(
          each(),
          may('leave'),
          and(
            isKeyFor(dialectAt(this.position, node), each().key, 'auth.uid'),
            '!newData.exists()',
          ),
        );
      }
    }
    const unlimited = updaters.filter((it) => !isLimited(it));
    if (unlimited.length === 0) return;
    for (const name of this.derived) node.child(name);
    grant(node.wildcard('other'), unlimited, true);
  }

  /** The key at `node` is the caller's, and the map does not end up with both spellings of it. */
  private isOwnKey(node: RuleTree): Expr {
    const dialect = dialectAt(this.position, node);
    const { uid } = dialect;
    const isSet = (key: string): string => `newData.parent().hasChild(${key})`;
    const hasBoth = and(hasSecondKey(dialect, uid, true), isSet(uid), isSet(dialect.key(uid)));
    return and(isKeyFor(dialect, node.key, uid), not(hasBoth));
  }

  private addValidation(site: Site): void {
    const { node } = this.position;
    const { shape, allow } = this.source;
    if (!hasFields(this.source)) {
      validateValue(node, this.source, site);
      node.validate = and(node.validate, ...this.recordChecks());
      return;
    }
    for (const constraint of shape.unchecked) site.defer(constraint);
    for (const [name, field] of shape.fields) {
      if (!this.derived.includes(name)) validate(node.child(name), field, site.child(name));
      else node.child(name).validate = this.isComparable(name) && '!newData.hasChildren()';
    }
    if (!this.open) node.wildcard('other').validate = false;
    else if (allow.create.some(isLimited)) {
      const other = node.wildcard('other');
      const unlimited = allow.create.filter((it) => !isLimited(it));
      other.validate = or('data.parent().exists()', granted(this.scope(other, 'after'), unlimited));
    }
    const implied =
      allow.update.length === 0 && requiredFields('realtime', shape.fields).length > 0;
    const variant = isOneVariant(this.source, this.derived, site);
    node.validate = and(implied || 'newData.hasChildren()', variant, ...this.recordChecks());
  }

  /** A write anywhere below the record runs these, even one that deletes a field. */
  private recordChecks(): Expr[] {
    const { model, source, position } = this;
    const updatable = source.allow.update.length > 0;
    const stamped = (name: string): string => `${value('newData', name)} === now`;
    const required = requiredFields('realtime', source.shape.fields);
    return [
      // A record that was stored without a required field can still be updated.
      ...required.map((name) =>
        or(has('newData', name), updatable && and('data.exists()', `!${has('data', name)}`)),
      ),
      ...this.derived.filter((name) => updatable && this.isComparable(name)).map(unchanged),
      ...this.fixed
        .filter((name) => updatable && this.isComparable(name))
        .map((name) => or(`!${has('data', name)}`, unchanged(name))),
      ...serverTimeFields(source, 'create').map((name) =>
        or((updatable || !required.includes(name)) && unchanged(name), stamped(name)),
      ),
      ...serverTimeFields(source, 'write').map(stamped),
      ...uniquesOf(model, source).map((unique) => reservesItsValue(unique, position)),
      source.allow.create.length === 0 ||
        or('data.exists()', hasNoTwin(this.scope(position.node), source)),
    ];
  }
}
