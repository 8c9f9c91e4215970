/** Turns grants into expressions. A dialect supplies the spelling. */
import type { Alternative, Condition, Lookup, Term } from '../../functions/toolkit/grants/grant.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Database, Pattern } from '../../functions/toolkit/model/path.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import { allConditions, isLookup, recordConditions, usesRecord } from './access.js';
import type { Published } from './access.js';
import { and, literal, not, or, type Expr } from './expression.js';
import { inEitherSpelling, isKeyFor } from './spellings.js';

/** A record as rules can name it. */
export interface Ref {
  readonly source: Source;
  readonly text: string;
  readonly exists: Expr;
  /** It stands for every result of a query, so only the query's constraints are known. */
  readonly query?: boolean;
}

export interface Dialect {
  readonly database: Database;
  readonly equal: string;
  readonly unequal: string;
  readonly signedIn: string;
  readonly uid: string;
  param(name: string): string;
  claim(name: string): string;
  /** `encodeKey` of a text that is not empty. */
  key(text: string): string;
  /** `decodeKey`, for the keys whose text the database could also store as it is. */
  unescape(key: string): string;
  /** `encodeKey` could not have given this text, so as a key it can stand only for itself. */
  isUnescaped(text: string): Expr;
  /** The text is a valid path segment as it is, although `encodeKey` would change it. */
  isOddSegment(text: string): Expr;
  value(record: Ref, field: string): string;
  equals(record: Ref, field: string, value: string): Expr;
  /** The field holds a string that is not empty. */
  hasText(record: Ref, field: string): Expr;
  /** The field holds something that can be compared. */
  hasValue(record: Ref, field: string): Expr;
  isMember(record: Ref, field: string, roles: readonly string[]): Expr;
  /** What must hold before `value` and the like are safe to use on a record that was looked up. */
  guard(record: Ref): Expr;
  find(source: Source, segment: (param: string) => string, when: 'before' | 'after'): Ref;
  differs(before: Ref, after: Ref): Expr;
}

/** The record being accessed: as stored, as the write leaves it, or both. */
export interface Scope {
  readonly model: Model;
  readonly dialect: Dialect;
  readonly before?: Ref;
  readonly after?: Ref;
  /** The parameters whose keys were copied from a path in the other database, by `portableKey`. */
  readonly portable?: readonly string[];
}

export function segmentsOf({ segments }: Pattern, segment: (param: string) => string): string[] {
  return segments.map((it) => ('param' in it ? segment(it.param) : literal(it.literal)));
}

function needsUser(condition: Condition): boolean {
  if (condition.kind === 'where') return condition.equals.kind === 'caller';
  if (!isLookup(condition)) return true;
  return (
    Object.values(condition.keys).some((it) => it.kind === 'caller') ||
    condition.alternatives.every(({ conditions }) => conditions.some(needsUser))
  );
}

/** The path parameter stands for this text. */
function paramIs({ dialect, portable }: Scope, name: string, text: string): Expr {
  const key = dialect.param(name);
  if (!portable?.includes(name)) return isKeyFor(dialect, key, text);
  const escaped = dialect.key(text);
  return or(
    `${key} ${dialect.equal} ${escaped}`,
    and(dialect.isUnescaped(text), `${key} ${dialect.equal} '~~' + ${escaped}`),
  );
}

function where(scope: Scope, record: Ref, field: string, term: Term, accessed: Ref): Expr {
  const { dialect } = scope;
  switch (term.kind) {
    case 'caller':
      return dialect.equals(record, field, dialect.uid);
    case 'literal':
      return dialect.equals(record, field, literal(term.value));
    case 'field':
      return and(
        dialect.hasValue(accessed, term.name),
        dialect.equals(record, field, dialect.value(accessed, term.name)),
      );
    case 'param':
      return and(
        dialect.hasText(record, field),
        paramIs(scope, term.name, dialect.value(record, field)),
      );
  }
}

function lookup(scope: Scope, condition: Lookup, accessed: Ref): Expr {
  const { dialect, model } = scope;
  const target = model.sourceOf(condition.target, dialect.database) as Source;
  const paired = condition.kind === 'together';
  const inspected = condition.alternatives.every((it) => recordConditions(it).length > 0);
  const holdsAt = (segment: (param: string) => string): Expr => {
    const record = dialect.find(target, segment, paired ? 'after' : 'before');
    const inner = condition.alternatives.map(({ conditions }) =>
      and(
        conditions.some(needsUser) ? dialect.signedIn : true,
        ...conditions.map((it) => holds(scope, it, record, accessed)),
      ),
    );
    return and(
      inspected ? dialect.guard(record) : record.exists,
      or(...inner),
      paired ? dialect.differs(dialect.find(target, segment, 'before'), record) : true,
    );
  };
  return and(
    ...Object.values(condition.keys).map((term) =>
      term.kind === 'field' ? dialect.hasText(accessed, term.name) : true,
    ),
    inEitherSpelling(scope, condition, accessed, holdsAt),
  );
}

/** `record` is what the condition looks at, and `accessed` is what its `field()` terms name. */
function holds(scope: Scope, condition: Condition, record: Ref, accessed: Ref): Expr {
  const { dialect } = scope;
  switch (condition.kind) {
    case 'signedIn':
      return true;
    case 'self':
      return paramIs(scope, condition.param, dialect.uid);
    case 'notSelf':
      return not(paramIs(scope, condition.param, dialect.uid));
    case 'claim':
      return `${dialect.claim(condition.name)} ${dialect.equal} ${literal(condition.value)}`;
    case 'owner':
      return dialect.equals(record, condition.field, dialect.uid);
    case 'members':
      return dialect.isMember(record, condition.field, condition.roles);
    case 'where':
      return where(scope, record, condition.field, condition.equals, accessed);
    default:
      return lookup(scope, condition, accessed);
  }
}

/** The versions of the accessed record for which a condition must hold. */
function versions({ before, after }: Scope, condition: Condition): Ref[] {
  if (!before || !after) return [(before ?? after) as Ref];
  if (condition.kind === 'together') return [after];
  return condition.kind !== 'members' && usesRecord(condition) ? [before, after] : [before];
}

function lookupCount(alternative: Alternative): number {
  return allConditions(alternative).filter(isLookup).length;
}

function allHold(scope: Scope, conditions: readonly Condition[]): Expr {
  return and(
    ...conditions.flatMap((it) => versions(scope, it).map((ref) => holds(scope, it, ref, ref))),
  );
}

function signedInFor({ dialect }: Scope, { conditions, only }: Alternative): Expr {
  const leaves = [...(only?.values() ?? [])].includes('leave');
  return leaves || conditions.some(needsUser) ? dialect.signedIn : true;
}

/**
 * Any of the alternatives, each with its `extra` checks. Lookups are billed, so they come last in
 * an alternative, and alternatives with fewer come first.
 */
export function granted(
  scope: Scope,
  alternatives: readonly Alternative[],
  extra: (alternative: Alternative) => Expr = () => true,
): Expr {
  return or(
    ...alternatives
      .toSorted((a, b) => lookupCount(a) - lookupCount(b))
      .map((it) =>
        and(
          signedInFor(scope, it),
          allHold(
            scope,
            it.conditions.filter((condition) => !isLookup(condition)),
          ),
          extra(it),
          allHold(scope, it.conditions.filter(isLookup)),
        ),
      ),
  );
}

/**
 * Who may delete a record that is already gone, where the delete grant looks at the record: whoever
 * may create it. An attempt to create it tells them whether it exists, so this tells them nothing new.
 */
export function mayDeleteAbsent({ model, dialect }: Scope, { allow }: Source): Expr {
  if (!allow.delete.some(({ conditions }) => conditions.some(usesRecord))) return false;
  const isOwnChoice = (it: Condition): boolean =>
    'field' in it && (it.kind !== 'where' || it.equals.kind !== 'field');
  const creators = allow.create
    .map((it) => ({ ...it, conditions: it.conditions.filter((one) => !isOwnChoice(one)) }))
    .filter(({ conditions }) => !conditions.some((it) => usesRecord(it) || it.kind === 'together'));
  return and(dialect.signedIn, granted({ model, dialect }, creators));
}

/** Who reads one entry. `stampMatches` is asked only of grants that look at the source record. */
export function entryReaders(
  { model, dialect, portable }: Scope,
  { read, from, stamp }: Published,
  stampMatches: (owner: string) => Expr,
): Expr {
  const anchored = read.filter(({ conditions }) => conditions.some(usesRecord));
  const free = granted(
    { model, dialect, portable },
    read.filter((it) => !anchored.includes(it)),
  );
  if (!from || anchored.length === 0) return free;
  const before = dialect.find(from, (name) => dialect.param(name), 'before');
  const scope = { model, dialect, before };
  const bySource = anchored.map((it) =>
    and(
      signedInFor(scope, it),
      allHold(
        scope,
        it.conditions.filter((one) => !usesRecord(one) && !isLookup(one)),
      ),
      dialect.guard(before),
      allHold(
        scope,
        it.conditions.filter((one) => usesRecord(one) || isLookup(one)),
      ),
    ),
  );
  const stamped = stamp === undefined ? true : stampMatches(dialect.value(before, stamp));
  return or(free, and(or(...bySource), stamped));
}
