/** Turns grants into expressions. A dialect writes them in one database's rules language. */
import { allConditions, isLookup, needsUser } from '../../functions/toolkit/grants/condition.js';
import { ownOperands, usesRecord } from '../../functions/toolkit/grants/condition.js';
import type { Comparison, Condition, Lookup } from '../../functions/toolkit/grants/condition.js';
import { fieldTests } from '../../functions/toolkit/grants/field-tests.js';
import type { Alternative } from '../../functions/toolkit/grants/grant.js';
import { byKind, isField, namesIn } from '../../functions/toolkit/grants/operand.js';
import type { ByKind } from '../../functions/toolkit/grants/operand.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import type { Published } from './access.js';
import type { Ref, Scope } from './dialect.js';
import { and, not, or } from './expression.js';
import type { Expr } from './expression.js';
import { isText, recordOf, textOf } from './operands.js';
import type { Context } from './operands.js';
import { inEitherSpelling, isKeyFor } from './spellings.js';

/** The path parameter is a key for this text. */
function paramIs({ dialect, portable }: Scope, name: string, text: string): Expr {
  const key = dialect.param(name);
  if (!portable?.includes(name)) return isKeyFor(dialect, key, text);
  const escaped = dialect.key(text);
  return or(
    `${key} ${dialect.equal} ${escaped}`,
    and(dialect.isUnescaped(text), `${key} ${dialect.equal} '~~' + ${escaped}`),
  );
}

function comparison({ left, operator, right }: Comparison, context: Context): Expr {
  const { dialect } = context;
  const [param, other] = left.kind === 'param' ? [left, right] : [right, left];
  if (param.kind === 'param') {
    const isSame = paramIs(context, param.name, textOf(other, context));
    return and(isText(other, context), operator === '==' ? isSame : not(isSame));
  }
  if (!isField(left)) return `${textOf(left, context)} ${dialect.equal} ${textOf(right, context)}`;
  return and(
    !isField(right) || dialect.hasValue(recordOf(right, context), right.name),
    dialect.equals(recordOf(left, context), left.name, textOf(right, context)),
  );
}

function lookup(condition: Lookup, context: Context): Expr {
  const { dialect, model } = context;
  const target = model.sourceOf(condition.target, dialect.database) as Source;
  const paired = condition.kind === 'together';
  const inspected = condition.alternatives.every((it) => fieldTests(it, 'found').length > 0);
  const holdsAt = (segment: (param: string) => string): Expr => {
    const found = dialect.find(target, segment, paired ? 'after' : 'before');
    const inner = condition.alternatives.map(({ conditions }) =>
      and(
        conditions.some(needsUser) ? dialect.signedIn : true,
        ...conditions.map((it) => byKind(EXPRESSIONS, it, { ...context, found })),
      ),
    );
    return and(
      inspected ? dialect.guard(found) : found.exists,
      or(...inner),
      paired ? dialect.differs(dialect.find(target, segment, 'before'), found) : true,
    );
  };
  return and(
    ...Object.values(condition.keys).map((key) => isText(key, context)),
    inEitherSpelling(context, condition, holdsAt),
  );
}

/** Each condition as an expression, for a caller who is signed in if the condition needs that. */
const EXPRESSIONS: ByKind<Condition, Expr, [Context]> = {
  signedIn: () => true,
  comparison,
  members: ({ group, roles }, context) =>
    context.dialect.isMember(recordOf(group, context), group.name, roles),
  via: lookup,
  together: lookup,
};

/** The versions of the record for which a condition must hold on update, if it looks at the record. */
const ON_UPDATE: Record<Condition['kind'], readonly ('before' | 'after')[]> = {
  signedIn: ['before'],
  comparison: ['before', 'after'],
  members: ['before'],
  via: ['before', 'after'],
  together: ['after'],
};

function versions({ before, after }: Scope, condition: Condition): Ref[] {
  if (!before || !after) return [(before ?? after) as Ref];
  return ON_UPDATE[condition.kind].map((version) => ({ before, after })[version]);
}

function lookupCount(alternative: Alternative): number {
  return allConditions(alternative).filter(isLookup).length;
}

function allHold(scope: Scope, conditions: readonly Condition[]): Expr {
  return and(
    ...conditions.flatMap((it) =>
      versions(scope, it).map((field) => byKind(EXPRESSIONS, it, { ...scope, field })),
    ),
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
  // A creator can give a field whatever value a condition asks for.
  const isOwnChoice = (it: Condition): boolean =>
    !isLookup(it) && namesIn(ownOperands(it), 'field').length === 1;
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
  const onSource = read.filter(({ conditions }) => conditions.some(usesRecord));
  const free = granted(
    { model, dialect, portable },
    read.filter((it) => !onSource.includes(it)),
  );
  if (!from || onSource.length === 0) return free;
  const before = dialect.find(from, (name) => dialect.param(name), 'before');
  const scope = { model, dialect, before };
  const bySource = onSource.map((it) =>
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
