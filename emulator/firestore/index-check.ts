import { status } from '@grpc/grpc-js';
import type { Document } from './documents.js';
import { FirestoreError, invalid, quote } from './errors.js';
import { formatFieldPath, getField, NAME, parseFieldPath, type FieldPath } from './fields.js';
import { isInequality, type Condition } from './filters.js';
import type { Column, Index, IndexFile, QueryScope } from './index-file.js';
import { collectionOf, lastId } from './names.js';
import type { Query } from './query.js';
import { elementsOf, type Fields, type Value } from './values.js';

const MAX_INDEX_ENTRIES = 40_000;

/** What one branch of a query asks of an index, in the order of the index's columns. */
interface Need {
  /** Fields with an equality filter. They may come in any order and direction. */
  readonly fixed: readonly Column[];
  readonly sorted: readonly Column[];
  /** Fields that are only summed or averaged. They may come in any order and direction. */
  readonly carried: readonly Column[];
  readonly name: Column;
}

function needOf(query: Query, branch: readonly Condition[], aggregated: FieldPath[]): Need {
  const fixed = branch
    .filter((condition) => !isInequality(condition))
    .map(({ field, op }): Column => ({
      field: formatFieldPath(field),
      mode: op === 'EQUAL' ? 'ASCENDING' : 'CONTAINS',
    }))
    .filter(({ field }) => field !== NAME);
  const orders = query.orders
    .map(({ field, descending }): Column => ({
      field: formatFieldPath(field),
      mode: descending ? 'DESCENDING' : 'ASCENDING',
    }))
    .filter((order) => !fixed.some((column) => fills(order, column)));
  const carried = [...new Set(aggregated.map(formatFieldPath))]
    .map((field): Column => ({ field, mode: 'ASCENDING' }))
    .filter((column) => ![...fixed, ...orders].some((other) => fills(other, column)));
  return { fixed, sorted: orders.slice(0, -1), carried, name: orders.at(-1) as Column };
}

/** Whether `column` serves for `wanted` when direction does not matter. */
function fills(column: Column, wanted: Column): boolean {
  const kind = ({ mode }: Column): string => (mode === 'DESCENDING' ? 'ASCENDING' : mode);
  return column.field === wanted.field && kind(column) === kind(wanted);
}

/** The index's leading equality columns, if its other columns are in the order the query needs. */
function usablePrefix({ columns }: Index, need: Need): Column[] | undefined {
  const { fixed, sorted, carried, name } = need;
  const split = columns.length - 1 - sorted.length - carried.length;
  if (split < 0) return undefined;
  const prefix = columns.slice(0, split);
  const rest = columns.slice(split + sorted.length, -1);
  const usable =
    prefix.every((column) => fixed.some((wanted) => fills(column, wanted))) &&
    sorted.every(
      ({ field, mode }, i) =>
        columns[split + i]?.field === field && columns[split + i]?.mode === mode,
    ) &&
    carried.every((wanted) => rest.some((column) => fills(column, wanted))) &&
    (carried.length > 0 || columns.at(-1)?.mode === name.mode);
  return usable ? prefix : undefined;
}

/**
 * Refuses a query that production could not serve from `file`. Like production, it merges indexes
 * that end in the same order, so equalities alone need no composite index.
 */
export function requireIndexes(file: IndexFile, query: Query, aggregated: FieldPath[] = []): void {
  const { collectionId, allDescendants } = query.scope;
  const queryScope = allDescendants ? 'COLLECTION_GROUP' : 'COLLECTION';
  for (const branch of query.branches) {
    const need = needOf(query, branch, aggregated);
    const columns = [...need.fixed, ...need.sorted, ...need.carried];
    if (columns.length === 0 && need.name.mode === 'ASCENDING') continue;
    const prefixes = columns
      .flatMap(({ field }) => file.singleField(collectionId, parseFieldPath(field)))
      .concat(file.composite(collectionId))
      .filter((index) => index.queryScope === queryScope)
      .map((index) => usablePrefix(index, need))
      .filter((prefix) => prefix !== undefined);
    const covered = need.fixed.every((wanted) => prefixes.flat().some((c) => fills(c, wanted)));
    if (prefixes.length === 0 || !covered) {
      throw missingIndex(collectionId, queryScope, columns, need.name);
    }
  }
}

function missingIndex(
  collectionGroup: string,
  queryScope: QueryScope,
  columns: Column[],
  name: Column,
): FirestoreError {
  const spec = ({ mode }: Column): object =>
    mode === 'CONTAINS' ? { arrayConfig: mode } : { order: mode };
  const implied = columns.findLast(({ mode }) => mode !== 'CONTAINS')?.mode ?? 'ASCENDING';
  const all = name.mode === implied ? columns : [...columns, name];
  const [only] = all.length === 1 ? columns : [];
  const entry = only
    ? { collectionGroup, fieldPath: only.field, indexes: [{ ...spec(only), queryScope }] }
    : { collectionGroup, queryScope, fields: all.map((c) => ({ fieldPath: c.field, ...spec(c) })) };
  const section = only
    ? '"fieldOverrides" in firestore.indexes.json, with the automatic indexes that the field should keep'
    : '"indexes" in firestore.indexes.json';
  return new FirestoreError(
    status.FAILED_PRECONDITION,
    `The query requires an index. Add this to ${section}: ${JSON.stringify(entry)}`,
  );
}

function distinctElements(value: Value | undefined): number {
  return new Set(elementsOf(value).map((item) => JSON.stringify(item))).size;
}

/** Refuses a document that would have more index entries than production allows. */
export function checkIndexEntries(file: IndexFile, document: Document): void {
  const collectionId = lastId(collectionOf(document.path));
  let entries = 0;
  const visit = (fields: Fields, parent: FieldPath): void => {
    for (const [name, value] of Object.entries(fields)) {
      const path = [...parent, name];
      if ('mapValue' in value) visit(value.mapValue.fields, path);
      else {
        for (const { arrayConfig } of file.settings(collectionId, path)) {
          entries += arrayConfig ? distinctElements(value) : 1;
        }
      }
    }
  };
  visit(document.fields, []);
  for (const { columns } of file.composite(collectionId)) {
    entries += columns.slice(0, -1).reduce((product, { field, mode }) => {
      const value = getField(document.fields, parseFieldPath(field));
      return product * (mode === 'CONTAINS' ? distinctElements(value) : Number(!!value));
    }, 1);
  }
  if (entries > MAX_INDEX_ENTRIES) {
    throw invalid(
      `The document ${quote(document.path)} has too many index entries: ${entries}, over the limit of ` +
        `${MAX_INDEX_ENTRIES}. Exempt its large maps and arrays with "fieldOverrides".`,
    );
  }
}
