import { toJson } from '../../../rules/realtime/data/json.js';
import { nodeAt, type Node } from '../../../rules/realtime/data/node.js';
import { formatPath, splitPath, type Path } from '../../../rules/realtime/data/path.js';
import { applyWrite, type Change, type Write } from '../../../rules/realtime/data/write.js';
import { denyRead, denyWrite } from '../../../rules/realtime/evaluate/access.js';
import { describeRealtime, explainVerdict } from '../../../rules/realtime/index.js';
import { parseRealtimeRules, ruleNodeFor } from '../../../rules/realtime/index.js';
import type {
  RealtimeExplanation,
  RealtimeRules,
  RuleNode,
} from '../../../rules/realtime/index.js';
import type { DatabaseOptions, Operation } from '../../contract.js';
import type { Identity } from '../identity.js';
import { denied, Refusal } from '../refusal.js';
import { hashOf, sameNode } from './compare.js';
import { eventsFor } from './events.js';
import { carryIndexes } from './order.js';
import { queryVariable, select, type Query } from './query.js';

export interface Ruleset {
  readonly source: string;
  readonly rules: RealtimeRules;
}

export function compileRules(source: string): Ruleset {
  return { source, rules: parseRealtimeRules(source) };
}

/** Called after each write that changes something, and with no change after new rules. */
export type Watcher = (change?: Change) => void;

/** One database: its data, its rules and those who watch it. Every call is atomic. */
export class Namespace {
  readonly watchers = new Set<Watcher>();
  private root: Node = null;
  private uploaded?: Ruleset;

  constructor(
    private readonly name: string,
    private readonly options: DatabaseOptions,
    private readonly defaultRules: () => Ruleset,
  ) {}

  get ruleset(): Ruleset {
    return this.uploaded ?? this.defaultRules();
  }

  upload(ruleset: Ruleset): void {
    this.uploaded = ruleset;
    this.notify();
  }

  notify(change?: Change): void {
    for (const watcher of this.watchers) watcher(change);
  }

  /** A refusal is reported to the tap as a denied request. */
  canRead(identity: Identity, path: Path, query?: Query): boolean {
    const { auth } = identity;
    if (auth === undefined) return true;
    const context = { auth, now: Date.now() };
    if (!denyRead(this.ruleset.rules, context, this.root, path, queryVariable(query))) return true;
    this.reportDenial(identity, () => this.explainRead(auth, path, query));
    return false;
  }

  /** Whether the rules let this `auth` variable read, and why. Nothing is counted or reported. */
  explainRead(auth: object | null, path: Path, query?: Query): RealtimeExplanation {
    return explainVerdict('read', path, { auth, now: Date.now() }, (context) =>
      denyRead(this.ruleset.rules, context, this.root, path, queryVariable(query)),
    );
  }

  isIndexed(path: Path, query: Query | undefined): boolean {
    if (!query || query.order === '.key' || query.order === '.priority') return true;
    const node = path.reduce<RuleNode | undefined>(ruleNodeFor, this.ruleset.rules.root);
    return node?.indexOn.some((index) => splitPath(index).join('/') === query.order) ?? false;
  }

  /** Without an index, a one-time read fails, and a listener is charged for all the children. */
  read(identity: Identity, path: Path, query?: Query, listening = false): Node {
    if (!this.canRead(identity, path, query)) throw denied();
    const indexed = this.isIndexed(path, query);
    if (!indexed && !listening) {
      throw new Refusal(
        'index_not_defined',
        `Index not defined, add ".indexOn": "${query?.order}", for path "${formatPath(path)}", to the rules`,
      );
    }
    const selected = select(this.peek(path), query);
    this.observe('read', identity, path, indexed ? selected : this.peek(path));
    return selected;
  }

  /** A read whose caller has the value already. The rules apply, and no bytes are counted. */
  readUnchanged(identity: Identity, path: Path): void {
    if (!this.canRead(identity, path)) throw denied();
    this.observe('read', identity, path, null);
  }

  /** Reads the stored data without checking rules, and without counting an operation. */
  peek(path: Path): Node {
    return nodeAt(this.root, path);
  }

  /** Loads saved data into a database that nobody uses yet, without events and uncounted. */
  restore(root: Node): void {
    this.root = root;
  }

  /** What a write would do. Throws if the data is invalid or the rules deny it. */
  rehearse(identity: Identity, write: Write, now = Date.now()): Change {
    const { auth } = identity;
    const { rules } = this.ruleset;
    const change = applyWrite(this.root, write, now);
    if (auth === undefined || !denyWrite(rules, { auth, now }, change)) return change;
    this.reportDenial(identity, () =>
      explainVerdict(write.method, write.path, { auth, now }, (context) =>
        denyWrite(rules, context, change),
      ),
    );
    throw denied();
  }

  /** With `hash`, the writer must be able to read the path, and its data must have that hash. */
  write(identity: Identity, write: Write, hash?: string): void {
    if (hash !== undefined) {
      if (!this.canRead(identity, write.path)) throw denied();
      if (hashOf(this.peek(write.path)) !== hash) {
        throw new Refusal('datastale', 'Transaction hash does not match');
      }
    }
    const now = Date.now();
    const { before, after, paths } = this.rehearse(identity, write, now);
    const changed = paths.filter((path) => !sameNode(nodeAt(before, path), nodeAt(after, path)));
    const change = { before, after, paths: changed };
    const { events: bus, projectId } = this.options;
    const watched = this.name === projectId || this.name === `${projectId}-default-rtdb`;
    // Another instance raises events only for the triggers that name it.
    const triggers = (bus?.triggers('database') ?? []).filter(
      ({ database }) => watched || database === this.name,
    );
    const events = eventsFor(triggers, change, { instance: this.name, identity, now });

    carryIndexes(before, after, paths);
    this.root = after;
    this.options.tap?.()?.committed({
      service: 'database',
      database: this.name,
      actor: identity.type === 'admin' ? 'admin' : 'client',
      uid: identity.uid,
      changes: paths.map((path) => ({
        path: path.join('/'),
        before: toJson(nodeAt(before, path)),
        after: toJson(nodeAt(after, path)),
      })),
    });
    for (const path of paths) {
      const node = this.peek(path);
      this.observe(node ? 'write' : 'delete', identity, path, node);
    }
    for (const [trigger, event] of events) bus?.publish(trigger, event);
    if (changed.length > 0) this.notify(change);
  }

  private reportDenial({ type, uid }: Identity, explain: () => RealtimeExplanation): void {
    const tap = this.options.tap?.();
    // An admin with an auth override is denied by design: totals use that as a compare-and-set.
    if (!tap || type === 'admin') return;
    const result = explain();
    tap.denied({
      service: 'database',
      database: this.name,
      uid,
      method: result.method,
      path: result.path.slice(1),
      reason: result.reason,
      explanation: describeRealtime(result),
    });
  }

  private observe(kind: Operation['kind'], identity: Identity, path: Path, node: Node): void {
    if (!this.options.observe) return;
    const value = toJson(node);
    this.options.observe({
      service: 'database',
      kind,
      actor: identity.type === 'admin' ? 'admin' : 'client',
      path: path.join('/'),
      bytes: node ? Buffer.byteLength(JSON.stringify(value)) : 0,
      ...(kind === 'write' && { value }),
    });
  }
}
