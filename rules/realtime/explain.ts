import { readTime } from '../read-time.js';
import { RequestError } from '../request-error.js';
import type { Request } from '../request.js';
import { isObject } from './data/json.js';
import type { Node } from './data/node.js';
import { checkPath, formatPath, splitPath, type Path } from './data/path.js';
import { applyWrite } from './data/write.js';
import { denyRead, denyWrite } from './evaluate/access.js';
import type { Context, Denial, QueryVariable } from './evaluate/access.js';
import { authVariable } from './evaluate/auth.js';
import { toStep, type RealtimeStep } from './evaluate/trace.js';
import { QUERY_FIELDS } from './syntax/signatures.js';
import type { RealtimeRules } from './syntax/tree.js';

export interface RealtimeExplanation {
  readonly allowed: boolean;
  readonly method: string;
  readonly path: string;
  readonly reason: string;
  /** In the order of evaluation, which stops once the verdict is known. */
  readonly trace: readonly RealtimeStep[];
}

/**
 * Judges one request. Fields of `auth` beyond `uid` and `token` reach the rules as they are, like
 * those of an auth override. Throws `RequestError` if the request is malformed.
 */
export function explainRealtime(rules: RealtimeRules, request: Request): RealtimeExplanation {
  const { method, data, auth } = request;
  const path = splitPath(request.path);
  const now = timeOf(request.time);
  const root = stored(request.existing ?? {}, now);
  const caller = {
    auth: auth ? { ...auth, ...withoutNulls(authVariable(auth.uid, auth.token ?? {})) } : null,
    now,
  };
  return explainVerdict(method, path, caller, (context) => {
    if (method === 'read') {
      return denyRead(rules, context, root, checkPath(path), queryOf(request.query ?? {}));
    }
    if (method === 'set' || method === 'update') {
      return denyWrite(rules, context, applyWrite(root, { method, path, data }, now));
    }
    throw new RequestError(
      `Unknown method ${JSON.stringify(method)}: Realtime Database has read, set and update.`,
    );
  });
}

/** Runs `judge`, which calls `denyRead` or `denyWrite`, and explains its verdict. */
export function explainVerdict(
  method: string,
  path: Path,
  caller: Omit<Context, 'observe'>,
  judge: (context: Context) => Denial | undefined,
): RealtimeExplanation {
  const trace: RealtimeStep[] = [];
  const denial = judge({ ...caller, observe: (attempt) => trace.push(toStep(attempt)) });
  const reason = denial ? reasonFor(denial) : grantedBy(trace);
  return { allowed: !denial, method, path: formatPath(path), reason, trace };
}

function withoutNulls(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}

function reasonFor({ kind, path }: Denial): string {
  if (kind === 'validate') return `.validate fails at ${formatPath(path)}`;
  return `no .${kind} rule at or above ${formatPath(path)} grants it`;
}

function grantedBy(trace: readonly RealtimeStep[]): string {
  const grants = trace.filter(({ rule, result }) => rule !== 'validate' && result === true);
  const names = new Set(grants.map(({ rule, rulePath }) => `.${rule} at ${rulePath}`));
  return names.size === 0 ? 'it writes nothing' : `granted by ${[...names].join(', ')}`;
}

function timeOf(time: Request['time']): number {
  if (time === undefined) return Date.now();
  const nanos = readTime(time);
  if (nanos !== undefined) return Number(nanos / 1_000_000n);
  throw new RequestError('"time" must be ISO 8601, or milliseconds since the epoch.');
}

/** Shallower paths go first, so that a deeper one adds to them. */
function stored(existing: Record<string, unknown>, now: number): Node {
  return Object.entries(existing)
    .map(([path, data]) => ({ method: 'set' as const, path: splitPath(path), data }))
    .sort((a, b) => a.path.length - b.path.length)
    .reduce<Node>((root, write) => applyWrite(root, write, now).after, null);
}

function queryOf(query: Record<string, unknown>): QueryVariable {
  for (const [name, value] of Object.entries(query)) {
    if (QUERY_FIELDS.has(name) && !isObject(value) && !Array.isArray(value)) continue;
    throw new RequestError(
      `Invalid query field ${JSON.stringify(name)}: give a string, number or boolean for any of ` +
        `${[...QUERY_FIELDS.keys()].join(', ')}.`,
    );
  }
  return query as QueryVariable;
}
