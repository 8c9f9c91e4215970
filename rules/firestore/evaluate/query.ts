import type { FieldFilter, Filter, Query } from '../operation.js';
import { Constraint, isList, Path, type Fields, type Value } from '../value.js';
import { LimitExceeded } from './budget.js';
import { ANY_ID, ANY_PATH, type RequestedPaths } from './match.js';

const MAX_DISJUNCTIONS = 30;

/** One alternative of a query: the paths and the documents that it could return. */
interface QueryCase {
  readonly target: RequestedPaths;
  readonly resource: Fields;
}

/** A query is allowed only if each of its cases is. */
export function casesOf(query: Query, root: readonly string[]): QueryCase[] {
  const parent = [...root, ...query.parent.split('/').filter(Boolean)];
  const alternatives = query.where ? disjunctions(query.where) : [];
  return (alternatives.length > 0 ? alternatives : [[]]).map((filters) => {
    const onData = filters.filter(({ field }) => field[0] !== '__name__');
    const resource = new Map<string, Value>([['data', fieldsOf(onData)]]);
    const name = filters.find(({ field, op }) => field[0] === '__name__' && op === '==')?.value;
    const id = name instanceof Path ? name.segments.at(-1) : undefined;
    if (name && id !== undefined) resource.set('__name__', name).set('id', id);
    const above: RequestedPaths = query.allDescendants ? [...parent, ANY_PATH] : parent;
    return { target: [...above, query.collectionId, id ?? ANY_ID], resource };
  });
}

/** `resource.data` in a list holds the filtered fields, and every other field seems absent. */
function fieldsOf(filters: readonly FieldFilter[]): Fields {
  const fields = new Map<string, Value>();
  for (const name of new Set(filters.flatMap(({ field }) => field.slice(0, 1)))) {
    const below = filters
      .filter(({ field }) => field[0] === name)
      .map((filter) => ({ ...filter, field: filter.field.slice(1) }));
    const own = below.filter(({ field }) => field.length === 0);
    const [first] = own;
    if (!first) fields.set(name, fieldsOf(below));
    else fields.set(name, own.every(({ op }) => op === '==') ? first.value : new Constraint(own));
  }
  return fields;
}

function disjunctions(filter: Filter): FieldFilter[][] {
  if ('or' in filter) return limited(filter.or.flatMap(disjunctions));
  if ('and' in filter) {
    return filter.and
      .map(disjunctions)
      .reduce((all, next) => limited(all.flatMap((a) => next.map((b) => [...a, ...b]))), [[]]);
  }
  const { field, op, value } = filter;
  if (op !== 'in' && op !== 'array-contains-any') return [[filter]];
  const each = op === 'in' ? '==' : 'array-contains';
  return limited((isList(value) ? value : []).map((item) => [{ field, op: each, value: item }]));
}

function limited(cases: FieldFilter[][]): FieldFilter[][] {
  if (cases.length <= MAX_DISJUNCTIONS) return cases;
  throw new LimitExceeded(`the query has more than ${MAX_DISJUNCTIONS} disjunctions`);
}

/** `request.query`. */
export function queryVariable({ limit, offset = 0, orderBy = [] }: Query): Fields {
  const order = orderBy.map(
    ({ field, direction }) => [field.join('.'), direction.toUpperCase()] as const,
  );
  return new Map<string, Value>([
    ['limit', limit === undefined ? null : BigInt(limit)],
    ['offset', BigInt(offset)],
    ['orderBy', new Map(order)],
  ]);
}
