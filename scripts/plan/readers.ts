/** Grants in words. */
import type { Alternative, Condition, Lookup, Term } from '../../functions/toolkit/grants/grant.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Database } from '../../functions/toolkit/model/path.js';

type Personal = Exclude<Condition, Lookup | { kind: 'where' }>;
type PathOf = (lookup: Lookup) => string;

function isPersonal(condition: Condition): condition is Personal {
  return condition.kind !== 'where' && !('keys' in condition);
}

function describeTerm(term: Term): string {
  if (term.kind === 'caller') return '<their uid>';
  if (term.kind === 'literal') return JSON.stringify(term.value);
  return term.kind === 'param' ? `{${term.name}}` : `<field ${term.name}>`;
}

/** `record` is how the phrase refers to the record that the condition looks at. */
function person(condition: Personal, record: 'the' | 'its'): string {
  switch (condition.kind) {
    case 'signedIn':
      return 'any signed-in user';
    case 'self':
      return `the user {${condition.param}}`;
    case 'notSelf':
      return `any signed-in user but {${condition.param}}`;
    case 'claim':
      return `a user with the claim ${condition.name} = ${JSON.stringify(condition.value)}`;
    case 'owner':
      return `the user in ${record} field ${condition.field}`;
    case 'members':
      return `any ${condition.roles.join(' or ') || 'member'} in ${record} field ${condition.field}`;
  }
}

function clause(condition: Condition, record: 'the' | 'its', pathOf: PathOf): string {
  if (isPersonal(condition)) return `they are ${person(condition, record)}`;
  if (condition.kind === 'where') {
    return `${record} field ${condition.field} is ${describeTerm(condition.equals)}`;
  }
  const inner = condition.alternatives.map(({ conditions }) =>
    conditions.map((it) => clause(it, 'its', pathOf)).join(' and '),
  );
  const rest = inner.length > 1 ? `(${inner.join(' or ')})` : inner[0];
  return `${pathOf(condition)} exists${inner.includes('') ? '' : ` and ${rest}`}`;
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
      describeTerm(keys[name] as Term),
    );
  const phrases = alternatives.map(({ conditions, limit }) => {
    const first = conditions.find(isPersonal);
    const clauses = conditions.filter((it) => it !== first).map((it) => clause(it, 'the', pathOf));
    return [
      first ? person(first, 'the') : 'anyone',
      ...(clauses.length > 0 ? [`if ${clauses.join(' and ')}`] : []),
      ...(operation === 'list' && limit !== undefined ? [`(${limit} at a time)`] : []),
    ].join(' ');
  });
  return [...new Set(phrases)];
}
