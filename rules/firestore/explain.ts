import { RequestError } from '../request-error.js';
import type { Request } from '../request.js';
import { authorize } from './authorize.js';
import { documentFromJson, parseTime } from './json.js';
import type { Attempt, Decision, Operation } from './operation.js';
import { queryFromJson } from './query-json.js';
import { METHODS, type FirestoreRules } from './syntax/tree.js';
import { Timestamp, type Fields } from './value.js';

export interface FirestoreExplanation extends Omit<Decision, 'attempts'> {
  readonly method: string;
  readonly path: string;
  /** The reads that the lookups add to the bill, whether the request is allowed or not. */
  readonly billedReads: number;
  readonly trace: readonly Attempt[];
}

/** Judges one request. Throws `RequestError` if it is malformed. */
export function explainFirestore(rules: FirestoreRules, request: Request): FirestoreExplanation {
  const { auth, method } = request;
  const time =
    request.time === undefined ? Timestamp.fromMillis(Date.now()) : parseTime(request.time);
  if (!time) throw new RequestError('"time" must be ISO 8601, or milliseconds since the epoch.');
  const operation = operationOf(request, time);
  const stored = new Map<string, Fields>();
  for (const [path, json] of Object.entries(request.existing ?? {})) {
    const where = `existing[${JSON.stringify(path)}]`;
    const key = segmentsOf(path, 'document').join('/');
    if (json !== null) stored.set(key, documentFromJson(json, where, time));
  }
  const before = (path: string): Fields | undefined => stored.get(path);
  const after = (path: string): Fields | undefined => {
    if (operation.method === 'list' || operation.method === 'get') return before(path);
    if (path !== operation.path) return before(path);
    return 'data' in operation ? operation.data : undefined;
  };
  const context = { auth, time, documents: { before, after } };
  const [decision] = authorize(rules, context, [operation]) as [Decision];
  return explainDecision(method, request.path, decision);
}

/** A decision of `authorize`, in the form that `explain` reports. */
export function explainDecision(
  method: string,
  path: string,
  { allowed, reason, attempts, lookups, expressions }: Decision,
): FirestoreExplanation {
  const billedReads = lookups.length;
  return { allowed, method, path, reason, billedReads, lookups, expressions, trace: attempts };
}

function operationOf({ method, path, data, query }: Request, time: Timestamp): Operation {
  if (method === 'list') {
    return { method, query: queryFromJson(segmentsOf(path, 'collection'), query ?? {}, time) };
  }
  if (method === 'get' || method === 'delete') {
    return { method, path: segmentsOf(path, 'document').join('/') };
  }
  if (method === 'create' || method === 'update') {
    const fields = documentFromJson(data ?? {}, 'data', time);
    return { method, path: segmentsOf(path, 'document').join('/'), data: fields };
  }
  throw new RequestError(
    `Unknown method ${JSON.stringify(method)}: Firestore has ${METHODS.join(', ')}.`,
  );
}

function segmentsOf(path: string, kind: 'document' | 'collection'): string[] {
  const segments = path
    .replace(/^\/?databases\/\(default\)\/documents\//, '')
    .replace(/^\/|\/$/g, '')
    .split('/');
  const fits = segments.length % 2 === (kind === 'document' ? 0 : 1) && segments.length <= 200;
  if (fits && !segments.includes('')) return segments;
  const example = kind === 'document' ? 'notes/n1' : 'notes';
  throw new RequestError(
    `${JSON.stringify(path)} is not the path of a ${kind}, such as ${example}.`,
  );
}
