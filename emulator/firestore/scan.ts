import type { Document } from './documents.js';
import { isName } from './fields.js';
import { satisfies, valueAt } from './filters.js';
import { keyAfterDescendants, parseResource, sortKey } from './names.js';
import { compareValues } from './order.js';
import type { Cursor, Query } from './query.js';
import { inScope } from './scope.js';
import type { KeyRange } from './sorted-map.js';
import type { Snapshot } from './store.js';
import type { Value } from './values.js';

type Position = readonly Value[];

/** Where a document of the query's scope stands in its order, unless the query leaves it out. */
function positionOf(query: Query, document: Document): Position | undefined {
  if (!query.branches.some((branch) => branch.every((test) => satisfies(document, test)))) return;
  const position = query.orders.map(({ field }) => valueAt(document, field));
  if (!position.every((value) => value !== undefined)) return;
  const isPast = (cursor: Cursor): boolean => {
    const order = comparePositions(query, position, cursor.values);
    return order === 0 ? cursor.before : order > 0;
  };
  if ((query.start && !isPast(query.start)) || (query.end && isPast(query.end))) return;
  return position;
}

function comparePositions(query: Query, full: Position, prefix: Position): number {
  for (const [i, value] of prefix.entries()) {
    const order = compareValues(full[i] as Value, value);
    if (order !== 0) return query.orders[i]?.descending ? -order : order;
  }
  return 0;
}

/** Whether the query would return the document, its limit and offset aside. */
export function matches(query: Query, document: Document | undefined): boolean {
  return !!document && inScope(query.scope, document.path) && !!positionOf(query, document);
}

/** The key range to scan, narrowed by the parent and by filters and cursors on `__name__`. */
function keyRange({ root, scope, branches, orders, start, end }: Query): KeyRange {
  let from = sortKey(scope.parent);
  let to = keyAfterDescendants(from);
  from += '\0';
  const narrow = (side: 'from' | 'to', bound: Value | undefined): void => {
    if (!bound || !('referenceValue' in bound)) return;
    const resource = parseResource(bound.referenceValue);
    if (resource.root !== root) return;
    const key = sortKey(resource.path);
    if (side === 'from' && key > from) from = key;
    if (side === 'to' && (to === undefined || key < to)) to = `${key}\0`;
  };
  for (const condition of branches[0] ?? []) {
    const { field, op, value } = condition;
    if (!isName(field) || !branches.every((branch) => branch.includes(condition))) continue;
    if (op === 'EQUAL' || op.startsWith('GREATER')) narrow('from', value);
    if (op === 'EQUAL' || op.startsWith('LESS')) narrow('to', value);
  }
  if (orders.length === 1) {
    const [low, high] = orders[0]?.descending ? [end, start] : [start, end];
    narrow('from', low?.values[0]);
    narrow('to', high?.values[0]);
  }
  return { from, to };
}

/**
 * The query's documents, and how many its offset skipped. In name order the scan starts at the
 * cursor and stops at the limit; any other order visits the whole scope.
 */
export function runQuery(
  snapshot: Snapshot,
  query: Query,
): { documents: Document[]; skipped: number } {
  const { scope, orders, offset, limit = Infinity } = query;
  const byName = orders.length === 1;
  const rows: { document: Document; position: Position }[] = [];
  for (const document of snapshot.scan(scope, keyRange(query), orders[0]?.descending ?? false)) {
    if (byName && rows.length >= offset + limit) break;
    const position = positionOf(query, document);
    if (position) rows.push({ document, position });
  }
  if (!byName) rows.sort((a, b) => comparePositions(query, a.position, b.position));
  return {
    documents: rows.slice(offset, offset + limit).map(({ document }) => document),
    skipped: Math.min(offset, rows.length),
  };
}
