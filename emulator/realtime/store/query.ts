import { branch } from '../../../rules/realtime/data/node.js';
import type { Branch, Leaf, Node, Scalar } from '../../../rules/realtime/data/node.js';
import { checkPath, compareKeys, splitPath } from '../../../rules/realtime/data/path.js';
import type { QueryVariable } from '../../../rules/realtime/evaluate/access.js';
import { invalid } from '../refusal.js';
import { compareValues, inOrder, rankOf, type Order, type Rank } from './order.js';

export interface Query {
  readonly order: Order;
  readonly start?: Bound;
  readonly end?: Bound;
  readonly limit?: { readonly count: number; readonly from: 'first' | 'last' };
}

interface Bound {
  readonly value: Scalar | null;
  /** Breaks ties. Without it, the bound takes in or leaves out all children with its value. */
  readonly key?: string;
  readonly inclusive: boolean;
}

export function toOrder(name: unknown): Order {
  if (name === '.key' || name === '.value' || name === '.priority') return name;
  const path = typeof name === 'string' ? checkPath(splitPath(name)) : [];
  if (path.length === 0) throw invalid('orderBy must be a valid JSON encoded path.');
  return path.join('/');
}

export function toBound(order: Order, value: unknown, key: unknown, inclusive: boolean): Bound {
  if (order === '.key' && typeof value !== 'string') {
    throw invalid('A bound on keys must be a string.');
  }
  if (typeof value === 'object' && value !== null) {
    throw invalid('A bound must be a string, a number, a boolean or null.');
  }
  return {
    value: value as Scalar | null,
    key: typeof key === 'string' ? key : undefined,
    inclusive,
  };
}

export function toLimit(count: unknown, from: 'first' | 'last'): Query['limit'] {
  if (typeof count === 'number' && Number.isInteger(count) && count > 0) return { count, from };
  throw invalid('A limit must be a positive integer.');
}

export function isFiltered(query: Query | undefined): query is Query {
  return Boolean(query?.start ?? query?.end ?? query?.limit);
}

/** The children that a query selects, at a cost in proportion to their number. */
export function select(node: Node, query: Query | undefined): Node {
  if (!isFiltered(query)) return node;
  if (!node?.children) return null;
  const reverse = query.limit?.from === 'last';
  const [isAhead, isPast] = reverse ? [isAfterEnd, isBeforeStart] : [isBeforeStart, isAfterEnd];
  const selected: [string, Leaf | Branch][] = [];
  for (const [rank, child] of inOrder(node, query.order, reverse, (one) => isAhead(query, one))) {
    if (isPast(query, rank) || selected.length === query.limit?.count) break;
    selected.push([rank.key, child]);
  }
  return branch(selected, null);
}

export function inRange(query: Query, key: string, child: Node): boolean {
  const rank = child && rankOf(query.order, key, child);
  return rank !== null && !isBeforeStart(query, rank) && !isAfterEnd(query, rank);
}

function isBeforeStart({ order, start }: Query, rank: Rank): boolean {
  return start !== undefined && isOutside(-compareToBound(order, rank, start), start);
}

function isAfterEnd({ order, end }: Query, rank: Rank): boolean {
  return end !== undefined && isOutside(compareToBound(order, rank, end), end);
}

function isOutside(excess: number, bound: Bound): boolean {
  return excess > 0 || (excess === 0 && !bound.inclusive);
}

function compareToBound(order: Order, rank: Rank, { value, key }: Bound): number {
  if (order === '.key') return compareKeys(rank.key, String(value));
  const byValue = compareValues(rank.value, value);
  if (byValue !== 0 || key === undefined) return byValue;
  // The SDKs send these two names for a bound that sorts before, or after, every key.
  if (key === '[MIN_NAME]') return 1;
  return key === '[MAX_NAME]' ? -1 : compareKeys(rank.key, key);
}

export function queryVariable(query: Query | undefined): QueryVariable {
  if (!query) return {};
  const { order, start, end, limit } = query;
  const equal = start?.inclusive && end?.inclusive && start.value === end.value;
  return {
    orderByKey: order === '.key',
    orderByValue: order === '.value',
    orderByPriority: order === '.priority',
    orderByChild: order.startsWith('.') ? null : order,
    ...(equal ? { equalTo: start.value } : { startAt: start?.value, endAt: end?.value }),
    [limit?.from === 'last' ? 'limitToLast' : 'limitToFirst']: limit?.count,
  };
}
