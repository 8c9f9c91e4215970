import { Budget, LimitExceeded, resourceOf, rootOf } from './evaluate/budget.js';
import { causesOf } from './evaluate/cause.js';
import { asCondition, evaluate } from './evaluate/expression.js';
import { matchPattern, type RequestedPaths } from './evaluate/match.js';
import { casesOf, queryVariable } from './evaluate/query.js';
import { fromClaims } from './json.js';
import { Failure } from './library/builtin.js';
import type { Attempt, Context, Decision, Operation } from './operation.js';
import { formatPattern, type FirestoreRules, type Method } from './syntax/tree.js';
import { Path, type Value } from './value.js';

/**
 * Judges the operations of one request, which share a budget of lookups, and stops after the first
 * that is denied. The request is allowed if every decision is.
 */
export function authorize(
  rules: FirestoreRules,
  context: Context,
  operations: readonly Operation[],
): Decision[] {
  const decisions: Decision[] = [];
  const batch = new Set<string>();
  const auth = authVariable(context.auth);
  for (const operation of operations) {
    const decision = decide(rules, context, auth, operation, new Budget(context, batch));
    decisions.push(decision);
    if (!decision.allowed) break;
  }
  return decisions;
}

function authVariable(auth: Context['auth']): Value {
  return auth && fromClaims({ uid: auth.uid, token: { sub: auth.uid, ...auth.token } });
}

function decide(
  rules: FirestoreRules,
  context: Context,
  auth: Value,
  operation: Operation,
  budget: Budget,
): Decision {
  const { method } = operation;
  let attempts: Attempt[] = [];
  let expressions = 0;
  const decision = (allowed: boolean, reason: string): Decision => ({
    allowed,
    reason,
    attempts,
    lookups: budget.billed,
    expressions: Math.max(expressions, budget.expressions),
  });
  try {
    for (const { target, resource, fields } of subjectsOf(operation, context)) {
      const request = new Map(Object.entries({ auth, method, time: context.time, ...fields }));
      const globals = new Map(Object.entries({ request, resource }));
      expressions = Math.max(expressions, budget.expressions);
      budget.expressions = 0;
      attempts = [];
      for (const attempt of attemptsOn(rules, method, target, globals, budget)) {
        attempts.push(attempt);
        if (attempt.result === true) break;
      }
      if (attempts.at(-1)?.result !== true) return decision(false, denial(method, attempts));
    }
  } catch (error) {
    if (error instanceof LimitExceeded) return decision(false, error.message);
    throw error;
  }
  return decision(true, `granted at line ${attempts.at(-1)?.line}`);
}

interface Subject {
  readonly target: RequestedPaths;
  readonly resource: Value;
  /** The fields of `request` that depend on the method. */
  readonly fields: Record<string, Value>;
}

function subjectsOf(operation: Operation, context: Context): Subject[] {
  const root = rootOf(context);
  if (operation.method === 'list') {
    const { parent, collectionId } = operation.query;
    const path = new Path([...root, ...parent.split('/').filter(Boolean), collectionId]);
    const fields = { path, query: queryVariable(operation.query) };
    return casesOf(operation.query, root).map((each) => ({ ...each, fields }));
  }
  const path = new Path([...root, ...operation.path.split('/')]);
  const stored =
    operation.method === 'create' ? undefined : context.documents.before(operation.path);
  const fields: Record<string, Value> = { path };
  if (operation.method !== 'get') {
    fields.resource = resourceOf(path, 'data' in operation ? operation.data : undefined);
  }
  return [{ target: path.segments, resource: resourceOf(path, stored), fields }];
}

function* attemptsOn(
  rules: FirestoreRules,
  method: Method,
  target: RequestedPaths,
  globals: ReadonlyMap<string, Value>,
  budget: Budget,
): Generator<Attempt> {
  for (const scope of rules.scopes) {
    const allows = scope.block.allows.filter(({ methods }) => methods.includes(method));
    const captures = allows.length > 0 && matchPattern(scope.pattern, target, rules.version);
    if (!captures) continue;
    for (const { condition, position, words } of allows) {
      const frame = { budget, globals, captures, scope, locals: new Map(), depth: 0 };
      const step = condition && evaluate(condition, frame);
      const result = step ? asCondition(step.outcome) : true;
      yield {
        ...position,
        match: formatPattern(scope.pattern),
        methods: words,
        result: result instanceof Failure ? 'error' : result,
        get decidedBy() {
          return step ? causesOf(step, rules.source) : [];
        },
      };
    }
  }
}

function denial(method: Method, attempts: readonly Attempt[]): string {
  if (attempts.length === 0) return `no allow statement for ${method} matches the path`;
  const results = attempts.map(
    ({ line, result }) => `line ${line} is ${result === 'error' ? 'an error' : result}`,
  );
  return `no allow statement for ${method} holds: ${results.join(', ')}`;
}
