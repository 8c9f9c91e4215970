import { childOf, childrenOf, nodeAt } from '../../../rules/realtime/data/node.js';
import type { Branch, Leaf, Node, Scalar } from '../../../rules/realtime/data/node.js';
import {
  compareKeys,
  groupPaths,
  splitPath,
  type Path,
} from '../../../rules/realtime/data/path.js';
import { SortedMap } from '../../../rules/realtime/data/sorted-map.js';

/** `.key`, `.value`, `.priority` or the path of a child. */
export type Order = string;

/** A child's position in an order. Its value is undefined if it has children of its own. */
export interface Rank {
  readonly value: Scalar | null | undefined;
  readonly key: string;
}

type Index = SortedMap<Rank, Leaf | Branch>;

/** Each is built by the first query that needs it, and then follows writes by `carryIndexes`. */
const indexes = new WeakMap<Branch['children'], Map<Order, Index>>();

export function rankOf(order: Order, key: string, node: Leaf | Branch): Rank {
  if (order === '.key') return { value: null, key };
  if (order === '.priority') return { value: node.priority, key };
  const ranked = order === '.value' ? node : nodeAt(node, splitPath(order));
  return { value: ranked && ranked.value, key };
}

const TYPE_ORDER = ['object', 'boolean', 'number', 'string', 'undefined'];

/** Null, false, true, numbers, strings, then objects. */
export function compareValues(a: Rank['value'], b: Rank['value']): number {
  if (a === b) return 0;
  const byType = TYPE_ORDER.indexOf(typeof a) - TYPE_ORDER.indexOf(typeof b);
  return byType || ((a as Scalar) < (b as Scalar) ? -1 : 1);
}

function compareRanks(a: Rank, b: Rank): number {
  return compareValues(a.value, b.value) || compareKeys(a.key, b.key);
}

/** The children in this order or its reverse, from the first for which `skip` does not hold. */
export function* inOrder(
  node: Branch,
  order: Order,
  reverse: boolean,
  skip: (rank: Rank) => boolean,
): Generator<[Rank, Leaf | Branch]> {
  if (order !== '.key') return yield* indexOf(node, order).entries(reverse, skip);
  for (const [key, child] of node.children.entries(reverse, (key) => skip({ value: null, key }))) {
    yield [{ value: null, key }, child];
  }
}

function indexOf(node: Branch, order: Order): Index {
  const known = indexes.get(node.children) ?? new Map<Order, Index>();
  const index =
    known.get(order) ??
    SortedMap.of<Rank, Leaf | Branch>(
      compareRanks,
      Array.from(childrenOf(node), ([key, child]) => [rankOf(order, key, child), child]),
    );
  indexes.set(node.children, known.set(order, index));
  return index;
}

/** Gives `after` the indexes of `before`, from which it differs only at `paths`. */
export function carryIndexes(before: Node, after: Node, paths: readonly Path[]): void {
  if (!before?.children || !after?.children || paths.some((path) => path.length === 0)) return;
  const carried = new Map(indexes.get(before.children));
  for (const [key, rest] of groupPaths(paths)) {
    const [old, current] = [childOf(before, key), childOf(after, key)];
    for (const [order, index] of carried) {
      const without = old ? index.with(rankOf(order, key, old), undefined) : index;
      carried.set(order, current ? without.with(rankOf(order, key, current), current) : without);
    }
    carryIndexes(old, current, rest);
  }
  if (carried.size > 0) indexes.set(after.children, carried);
}
