import { status } from '@grpc/grpc-js';
import { aggregate, aggregatedFields } from './aggregation.js';
import { requireAdmin, type Caller } from './caller.js';
import type { Database } from './database.js';
import { present, type Document } from './documents.js';
import { FirestoreError, quote } from './errors.js';
import type { FieldPath } from './fields.js';
import type { Request, TransactionOptions } from './messages.js';
import { documentPath } from './names.js';
import { parseQuery, withAggregatedFields, type Query } from './query.js';
import { runQuery } from './scan.js';
import type { Snapshot } from './store.js';
import { now, type Time } from './time.js';

const ENTRIES_PER_BILLED_READ = 1000;

interface Consistency {
  readonly transaction: string;
  readonly newTransaction?: TransactionOptions;
}

interface Reading<T> {
  readonly result: T;
  readonly readTime: Time;
  /** The response that announces a transaction begun by this read, if one was. */
  readonly opening: object[];
}

/** Reads in the transaction that the request names or begins, or else at once. */
async function consistently<T>(
  { store, transactions }: Database,
  caller: Caller,
  request: Consistency,
  paths: readonly string[],
  queries: readonly Query[],
  read: (snapshot: Snapshot) => T,
): Promise<Reading<T>> {
  if (!request.transaction && !request.newTransaction) {
    return { result: read(store), readTime: now(), opening: [] };
  }
  requireAdmin(caller, 'read in a server transaction');
  const transaction = request.transaction
    ? transactions.resume(request.transaction, caller.peer)
    : transactions.begin(request.newTransaction, caller.peer);
  return transactions.read(transaction, paths, queries, (snapshot) => ({
    result: read(snapshot),
    readTime: transaction.past?.time ?? now(),
    opening: request.transaction ? [] : [{ transaction: transaction.id }],
  }));
}

function readDocuments(
  database: Database,
  caller: Caller,
  request: Consistency,
  names: readonly string[],
): Promise<Reading<(Document | undefined)[]>> {
  const paths = names.map((name) => documentPath(database.root, name));
  return consistently(database, caller, request, paths, [], (snapshot) => {
    database.guard(caller).get(paths);
    return paths.map((path) => {
      const document = snapshot.get(path);
      database.billRead(caller, path, document);
      return document;
    });
  });
}

function readQuery(
  database: Database,
  caller: Caller,
  request: Consistency,
  query: Query,
  aggregated: FieldPath[] = [],
): Promise<Reading<ReturnType<typeof runQuery>>> {
  const ordered = withAggregatedFields(query, aggregated);
  database.guard(caller).list(query);
  database.requireIndexes(query, aggregated);
  return consistently(database, caller, request, [], [query], (snapshot) =>
    runQuery(snapshot, ordered),
  );
}

export async function getDocument(
  database: Database,
  caller: Caller,
  request: Request<'GetDocument'>,
): Promise<object> {
  const [document] = (await readDocuments(database, caller, request, [request.name])).result;
  if (!document) throw new FirestoreError(status.NOT_FOUND, `No document ${quote(request.name)}.`);
  return present(document, request.mask);
}

export async function batchGetDocuments(
  database: Database,
  caller: Caller,
  request: Request<'BatchGetDocuments'>,
): Promise<object[]> {
  const names = [...new Set(request.documents)];
  const { result, readTime, opening } = await readDocuments(database, caller, request, names);
  const responses = result.map((document, i) =>
    document
      ? { found: present(document, request.mask), readTime }
      : { missing: names[i], readTime },
  );
  return [...opening, ...responses];
}

export async function runStructuredQuery(
  database: Database,
  caller: Caller,
  request: Request<'RunQuery'>,
): Promise<object[]> {
  const query = parseQuery(database.root, request.parent, request.structuredQuery);
  const { result, readTime, opening } = await readQuery(database, caller, request, query);
  database.billQuery(caller, query, result.documents, result.skipped);
  const found = result.documents.map((d) => ({ document: present(d, query.select), readTime }));
  return [...opening, ...(found.length > 0 ? found : [{ readTime }])];
}

export async function runAggregationQuery(
  database: Database,
  caller: Caller,
  request: Request<'RunAggregationQuery'>,
): Promise<object[]> {
  const { structuredQuery, aggregations } = request.structuredAggregationQuery;
  const query = parseQuery(database.root, request.parent, structuredQuery);
  const { result, readTime, opening } = await readQuery(
    database,
    caller,
    request,
    query,
    aggregatedFields(aggregations),
  );
  const aggregateFields = aggregate(result.documents, aggregations);
  const entries = result.documents.length + result.skipped;
  database.billQuery(caller, query, [], Math.ceil(entries / ENTRIES_PER_BILLED_READ));
  return [...opening, { result: { aggregateFields }, readTime }];
}
