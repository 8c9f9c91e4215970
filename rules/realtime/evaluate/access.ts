import { childOf, childrenOf, type Node, type Scalar } from '../data/node.js';
import { groupPaths, type Path } from '../data/path.js';
import type { Change } from '../data/write.js';
import { ruleNodeFor } from '../syntax/tree.js';
import type { Expression, RealtimeRules, Rule, RuleKind, RuleNode } from '../syntax/tree.js';
import { holds } from './expression.js';
import { Failure, Snapshot } from './value.js';

/** The `query` variable. An absent field is null. */
export type QueryVariable = Readonly<Record<string, Scalar | null | undefined>>;

/** One rule, evaluated at one path of the data. */
export interface Attempt {
  readonly rule: Rule;
  readonly node: RuleNode;
  readonly path: Path;
  readonly outcome: boolean | Failure;
  readonly values: ReadonlyMap<Expression, unknown>;
}

export interface Context {
  /** The `auth` variable. */
  readonly auth: object | null;
  readonly now: number;
  readonly observe?: (attempt: Attempt) => void;
}

/** No rule of this kind granted `path`, or its `.validate` failed. */
export interface Denial {
  readonly kind: RuleKind;
  readonly path: Path;
}

interface RuleLocation {
  readonly node: RuleNode | undefined;
  readonly path: Path;
  readonly before: Node;
  readonly after: Node;
}

const NO_QUERY: QueryVariable = { orderByKey: true, orderByValue: false, orderByPriority: false };

export function denyRead(
  rules: RealtimeRules,
  context: Context,
  root: Node,
  path: Path,
  query: QueryVariable = {},
): Denial | undefined {
  const ordered = query.orderByValue || query.orderByPriority || query.orderByChild;
  const walk = new Walk(rules, context, root, root, {
    ...NO_QUERY,
    orderByKey: !ordered,
    ...query,
  });
  return walk.ungranted('read', walk.top, [path]);
}

/** Visits only the written paths, their ancestors and the written data. */
export function denyWrite(
  rules: RealtimeRules,
  context: Context,
  { before, after, paths }: Change,
): Denial | undefined {
  if (paths.length === 0) return undefined;
  const walk = new Walk(rules, context, before, after, NO_QUERY);
  return walk.ungranted('write', walk.top, paths) ?? walk.invalid(walk.top, paths);
}

class Walk {
  readonly top: RuleLocation;

  constructor(
    rules: RealtimeRules,
    private readonly context: Context,
    before: Node,
    after: Node,
    private readonly query: QueryVariable,
  ) {
    this.top = { node: rules.root, path: [], before, after };
  }

  /** A grant covers everything below it, and rules below a requested path play no part. */
  ungranted(kind: RuleKind, location: RuleLocation, paths: readonly Path[]): Denial | undefined {
    if (this.passes(kind, location)) return undefined;
    if (paths.some((path) => path.length === 0)) return { kind, path: location.path };
    for (const [key, rest] of groupPaths(paths)) {
      const denial = this.ungranted(kind, descend(location, key), rest);
      if (denial) return denial;
    }
    return undefined;
  }

  /** Every `.validate` above, at and below a written path must pass, except where data is null. */
  invalid(location: RuleLocation, paths: readonly Path[]): Denial | undefined {
    if (!location.node || !location.after) return undefined;
    if (this.passes('validate', location) === false)
      return { kind: 'validate', path: location.path };
    const below = paths.some((path) => path.length === 0)
      ? Array.from(childrenOf(location.after), ([key]): [string, Path[]] => [key, [[]]])
      : groupPaths(paths);
    for (const [key, rest] of below) {
      const denial = this.invalid(descend(location, key), rest);
      if (denial) return denial;
    }
    return undefined;
  }

  /** Undefined if there is no such rule. */
  private passes(kind: RuleKind, location: RuleLocation): boolean | undefined {
    const { node, path } = location;
    const rule = node?.[kind];
    if (!rule) return undefined;
    const { observe } = this.context;
    const values = observe && new Map<Expression, unknown>();
    const variable = (name: string): unknown => this.variable(name, kind, location);
    let outcome: boolean | Failure;
    try {
      outcome = holds(rule.expression, { variable, values });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      outcome = error;
    }
    if (values) observe?.({ rule, node, path, outcome, values });
    return outcome === true;
  }

  private variable(
    name: string,
    kind: RuleKind,
    { node, path, before, after }: RuleLocation,
  ): unknown {
    switch (name) {
      case 'auth':
      case 'now':
        return this.context[name];
      case 'query':
        return this.query;
      case 'root':
        return new Snapshot(this.top.before, [], this.top.before);
      case 'data':
        return new Snapshot(this.top.before, path, before);
      case 'newData':
        return kind === 'read' ? undefined : new Snapshot(this.top.after, path, after);
      default:
        return name.startsWith('$') ? path[node?.path.indexOf(name) ?? -1] : undefined;
    }
  }
}

function descend({ node, path, before, after }: RuleLocation, key: string): RuleLocation {
  return {
    node: ruleNodeFor(node, key),
    path: [...path, key],
    before: childOf(before, key),
    after: childOf(after, key),
  };
}
