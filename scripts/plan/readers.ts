/** Grants in words. */
import type { Comparison, Condition, Lookup } from '../../functions/toolkit/grants/condition.js';
import type { Alternative } from '../../functions/toolkit/grants/grant.js';
import { byKind, isField } from '../../functions/toolkit/grants/operand.js';
import type { ByKind, Operand } from '../../functions/toolkit/grants/operand.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Database } from '../../functions/toolkit/model/path.js';

type PathOf = (lookup: Lookup) => string;

const VALUES: ByKind<Operand, string> = {
  caller: () => '<their uid>',
  token: ({ name }) => `<their claim ${name}>`,
  literal: ({ value }) => JSON.stringify(value),
  param: ({ name }) => `{${name}}`,
  field: ({ name }) => `<field ${name}>`,
  found: ({ name }) => `<its field ${name}>`,
};

const valueOf = (operand: Operand): string => byKind(VALUES, operand);

/** An operand as the subject of a clause: "the field status". */
function subjectOf(operand: Operand): string {
  if (!isField(operand)) return valueOf(operand);
  return `${operand.kind === 'field' ? 'the' : 'its'} field ${operand.name}`;
}

/** A condition either says who the user is, or is a clause that follows "if". */
type Phrase = { readonly person: string } | { readonly clause: string };

const COMPARISONS: Record<Comparison['writtenAs'], (it: Comparison) => Phrase> = {
  self: ({ left }) => ({ person: `the user ${valueOf(left)}` }),
  notSelf: ({ left }) => ({ person: `any signed-in user but ${valueOf(left)}` }),
  owner: ({ left }) => ({ person: `the user in ${subjectOf(left)}` }),
  claim: ({ left, right }) => ({
    person: `a user with the claim ${'name' in left && left.name} = ${valueOf(right)}`,
  }),
  where: ({ left, right }) => ({ clause: `${subjectOf(left)} is ${valueOf(right)}` }),
};

const PHRASES: ByKind<Condition, Phrase, [PathOf]> = {
  signedIn: () => ({ person: 'any signed-in user' }),
  comparison: (it) => COMPARISONS[it.writtenAs](it),
  members: ({ group, roles }) => ({
    person: `any ${roles.join(' or ') || 'member'} in ${subjectOf(group)}`,
  }),
  via: lookupPhrase,
  together: lookupPhrase,
};

function clauseOf(phrase: Phrase): string {
  return 'person' in phrase ? `they are ${phrase.person}` : phrase.clause;
}

function lookupPhrase(lookup: Lookup, pathOf: PathOf): Phrase {
  const inner = lookup.alternatives.map(({ conditions }) =>
    conditions.map((it) => clauseOf(byKind(PHRASES, it, pathOf))).join(' and '),
  );
  const rest = inner.length > 1 ? `(${inner.join(' or ')})` : inner[0];
  return { clause: `${pathOf(lookup)} exists${inner.includes('') ? '' : ` and ${rest}`}` };
}

/** One phrase for each alternative. */
export function describeGrants(
  model: Model,
  database: Database,
  alternatives: readonly Alternative[],
  operation: 'read' | 'list',
): string[] {
  const pathOf: PathOf = ({ target, keys }) =>
    (model.sourceOf(target, database)?.path ?? '').replace(/\{(\w+)\}/g, (_, name: string) =>
      valueOf(keys[name] as Operand),
    );
  const phrases = alternatives.map(({ conditions, limit }) => {
    const all = conditions.map((it) => byKind(PHRASES, it, pathOf));
    const first = all.find((it) => 'person' in it);
    const clauses = all.filter((it) => it !== first).map(clauseOf);
    return [
      first?.person ?? 'anyone',
      ...(clauses.length > 0 ? [`if ${clauses.join(' and ')}`] : []),
      ...(operation === 'list' && limit !== undefined ? [`(${limit} at a time)`] : []),
    ].join(' ');
  });
  return [...new Set(phrases)];
}
