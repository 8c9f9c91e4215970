import { invalid, quote } from './errors.js';
import { formatFieldPath, isName, NAME, type FieldPath } from './fields.js';
import { isInequality, parseFilter, type Branches } from './filters.js';
import type { QueryMessage } from './messages.js';
import { checkId, parentPath } from './names.js';
import { compareLists, compareText } from './order.js';
import type { Scope } from './scope.js';
import { parseValue, type Value } from './values.js';

const MAX_INEQUALITY_FIELDS = 10;

export interface Order {
  readonly field: FieldPath;
  readonly descending: boolean;
}

/** A position just before or just after the documents whose ordered fields start with `values`. */
export interface Cursor {
  readonly values: readonly Value[];
  readonly before: boolean;
}

export interface Query {
  /** The name of the database. */
  readonly root: string;
  readonly scope: Scope;
  readonly branches: Branches;
  /** The stated orders, then the implied ones. The last is always `__name__`. */
  readonly orders: readonly Order[];
  readonly statedOrders: readonly Order[];
  readonly start: Cursor | undefined;
  readonly end: Cursor | undefined;
  readonly offset: number;
  readonly limit: number | undefined;
  readonly select: readonly FieldPath[] | undefined;
}

export function parseQuery(root: string, parent: string, message: QueryMessage): Query {
  const scope = { parent: parentPath(root, parent), ...message.from[0] };
  if (scope.collectionId !== '' || !scope.allDescendants) checkId(scope.collectionId);
  const branches = parseFilter(message.where);
  const statedOrders = message.orderBy.map(({ field, direction }) => ({
    field,
    descending: direction === 'DESCENDING',
  }));
  const orders = completeOrders(statedOrders, branches);
  const namesOnly = [...orders, ...branches.flat()].every(({ field }) => isName(field));
  if (scope.collectionId === '' && !namesOnly) {
    throw invalid('A query over all collections may filter and order by __name__ only.');
  }
  return {
    root,
    scope,
    branches,
    orders,
    statedOrders,
    start: parseCursor(message.startAt, orders),
    end: parseCursor(message.endAt, orders),
    offset: message.offset,
    limit: message.limit,
    select: message.select?.fields.length ? message.select.fields : undefined,
  };
}

/** A sum or an average orders by its field too, so documents that lack it are left out first. */
export function withAggregatedFields(query: Query, fields: readonly FieldPath[]): Query {
  const ordered = query.orders.slice(0, -1);
  const added = [...new Map(fields.map((field) => [formatFieldPath(field), field]))]
    .filter(([id]) => !ordered.some(({ field }) => formatFieldPath(field) === id))
    .map(([, field]) => field)
    .sort((a, b) => compareLists(a, b, compareText));
  if (added.length === 0) return query;
  const byName = [...query.statedOrders, ...query.branches.flat()];
  if (byName.some(({ field }) => isName(field))) {
    throw invalid(
      'A query that orders or filters by __name__ can sum and average only ordered fields.',
    );
  }
  const name = query.orders.at(-1) as Order;
  return { ...query, orders: [...ordered, ...added.map((field) => ({ ...name, field })), name] };
}

function completeOrders(stated: readonly Order[], branches: Branches): Order[] {
  const orders = new Map(stated.map((order) => [formatFieldPath(order.field), order]));
  if (orders.size < stated.length) throw invalid('A query cannot order by one field twice.');
  const descending = stated.at(-1)?.descending ?? false;
  const ranged = branches
    .flat()
    .filter((condition) => isInequality(condition) && !isName(condition.field))
    .map(({ field }) => field)
    .sort((a, b) => compareLists(a, b, compareText));
  if (new Set(ranged.map(formatFieldPath)).size > MAX_INEQUALITY_FIELDS) {
    throw invalid(`A query may have inequalities on ${MAX_INEQUALITY_FIELDS} fields at most.`);
  }
  for (const field of [...ranged, [NAME]]) {
    const id = formatFieldPath(field);
    if (!orders.has(id)) orders.set(id, { field, descending });
  }
  const last = [...orders.keys()].at(-1) ?? NAME;
  if (last !== NAME) throw invalid(`Order by ${quote(last)} before __name__, which must be last.`);
  return [...orders.values()];
}

function parseCursor(message: QueryMessage['startAt'], orders: Order[]): Cursor | undefined {
  if (!message?.values.length) return undefined;
  const values = message.values.map((input, i) => {
    const field = orders[i]?.field;
    if (!field) throw invalid('A cursor has more values than the query has orders.');
    const value = parseValue(input, formatFieldPath(field));
    if (isName(field) && !('referenceValue' in value)) {
      throw invalid('A cursor on __name__ takes a document reference.');
    }
    return value;
  });
  return { values, before: message.before };
}
