/** Divides all Realtime Database requests into regions, by walking the trees of two files together. */
import { targetOf, type Method } from '../../audit/ruleset.js';
import type { RealtimeRules, RuleKind, RuleNode } from '../../realtime/syntax/tree.js';
import { NO, YES, type Bit } from '../proof/circuit.js';
import type { Term } from '../proof/values.js';
import { KINDS, NO_PROOF, type Kind, type Region } from '../region.js';
import { RealtimeRequests } from './meaning.js';

/** A path, with what each file has for it. Arrays hold the old file's first. */
interface Place {
  readonly parent?: Place;
  readonly parts: readonly (string | { name: string })[];
  readonly nodes: readonly (RuleNode | undefined)[];
  /** For a wildcard: the keys that it does not stand for. */
  readonly siblings?: readonly string[];
  readonly children: Place[];
}

const METHODS: readonly Method[] = ['get', 'create', 'update', 'delete'];

/** Below a place come the keys that either file names, and a wildcard for all others. */
function grow(place: Place): Place {
  const { nodes, parts } = place;
  if (nodes.every((node) => !node)) return place;
  const keys = [...new Set(nodes.flatMap((node) => [...(node?.children.keys() ?? [])]))];
  const name = nodes.findLast((node) => node?.wildcard)?.wildcard?.name ?? '$other';
  for (const key of [...keys, undefined]) {
    const child = grow({
      parent: place,
      parts: [...parts, key ?? { name }],
      nodes: nodes.map((it) => (key !== undefined && it?.children.get(key)) || it?.wildcard?.node),
      siblings: key === undefined ? keys : undefined,
      children: [],
    });
    place.children.push(child);
  }
  return place;
}

const lineOf = (place?: Place): Place[] => (place ? [...lineOf(place.parent), place] : []);
const allBelow = (place: Place): Place[] => [place, ...place.children.flatMap(allBelow)];
const labelOf = ({ parts }: Place): string =>
  `/${parts.map((it) => (typeof it === 'string' ? it : it.name)).join('/')}`;

/** The rules that matter to requests at one place, in both files. */
class TreeProof extends RealtimeRequests {
  private readonly rules = new Map<Place, Map<string, Bit>>();

  private pathOf({ parts }: Place): Term[] {
    return parts.reduce<Term[]>(
      (path, it) => [...path, typeof it === 'string' ? this.constant(it) : this.wildcard(path)],
      [],
    );
  }

  private rule(place: Place, file: number, kind: RuleKind): Bit {
    const node = place.nodes[file];
    if (!node?.[kind]) return kind === 'validate' ? YES : NO;
    const known = this.rules.get(place) ?? new Map<string, Bit>();
    const bit =
      known.get(kind + file) ?? this.holds(node[kind], { node, path: this.pathOf(place) });
    this.rules.set(place, known.set(kind + file, bit));
    return bit;
  }

  private has(when: 'before' | 'after', place: Place): Bit {
    return this.exists(this.snapshot(when, this.pathOf(place)));
  }

  /**
   * A wildcard below the place stands for one key, the same in both files. If the one file's rules
   * imply the other's for each key, then they do so for all keys together.
   */
  private allows(place: Place, file: number, method: Method): Bit {
    const line = lineOf(place);
    const kind = method === 'get' ? 'read' : 'write';
    const granted = this.or(...line.map((it) => this.rule(it, file, kind)));
    if (method === 'get' || granted === NO) return granted;
    const valid = [...line, ...(method === 'delete' ? [] : allBelow(place))].map((it) => {
      const rule = this.rule(it, file, 'validate');
      return rule === YES ? YES : this.or(-this.has('after', it), rule);
    });
    return this.and(granted, ...valid);
  }

  hasSameRules(place: Place, method: Method): boolean {
    const kinds: RuleKind[] = method === 'get' ? ['read'] : ['write', 'validate'];
    return kinds.every((kind) => this.rule(place, 0, kind) === this.rule(place, 1, kind));
  }

  open(place: Place, method: Method): Map<Kind, string> {
    const [old, next] = [this.allows(place, 0, method), this.allows(place, 1, method)];
    if (old === next) return new Map();
    const given = [...lineOf(place), ...allBelow(place)].flatMap((it) => {
      const key = this.pathOf(it).at(-1) as Term;
      return (it.siblings ?? []).map((other) => -this.equal(key, this.constant(other)));
    });
    const [before, after] = [this.has('before', place), this.has('after', place)];
    if (method === 'delete') given.push(-after);
    else if (method !== 'get') given.push(after, method === 'create' ? -before : before);
    const open = KINDS.filter(
      (kind) => !this.rulesOut(...given, ...(kind === 'gained' ? [next, -old] : [old, -next])),
    );
    return new Map(open.map((kind) => [kind, NO_PROOF]));
  }
}

/** Every read, and every path of a write, lies in one of the regions. Parents come first. */
export function realtimeRegions(old: RealtimeRules, next: RealtimeRules): Region[] {
  const top = grow({ parts: [], nodes: [old.root, next.root], children: [] });
  const [exact, plain] = [new TreeProof(false), new TreeProof(true)];
  return allBelow(top).flatMap((place) =>
    METHODS.map((method) => ({
      target: targetOf(labelOf(place), place.parts),
      method,
      inherits: exact.hasSameRules(place, method) ? lineOf(place.parent).map(labelOf) : [],
      open: (plainIds: boolean) => (plainIds ? plain : exact).open(place, method),
    })),
  );
}
