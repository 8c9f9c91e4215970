/** Looks for requests in a region that one file allows and the other denies. */
import type { Caller } from '../audit/caller.js';
import type { Effort } from '../audit/logic/effort.js';
import {
  all,
  any,
  leavesOf,
  not,
  only,
  present,
  spelled,
  through,
} from '../audit/logic/formula.js';
import type { Formula, Leaf } from '../audit/logic/formula.js';
import { inSpace } from '../audit/logic/term.js';
import { valueAt, type World } from '../audit/logic/world.js';
import type { Probe, Prober, Witness } from '../audit/prober.js';
import type { Ruleset } from '../audit/ruleset.js';
import type { Request } from '../request.js';
import { causeOf, type RulesFile } from './file.js';
import type { Kind, Region } from './region.js';
import { asCollectionGroup, byDocumentId, withOtherWrites } from './spellings.js';
import { inputsOf, nearbyWorlds, oversizedWorlds, uidsIn, withUnusualUids } from './variants.js';

/** A request that the evaluator has judged under both files. */
export interface Difference {
  readonly request: Request;
  /** Why the one file denies it. */
  readonly cause: string;
  /** Set if nothing was found for an ordinary uid. */
  readonly needsUnusualUid?: boolean;
}

/** A kind of request to ask the prober for. */
type Form = Pick<Probe, 'meaning' | 'respell' | 'writesOthers'>;
/** An allowed request, from which variants are made. */
type Seed = Witness & Pick<Probe, 'respell'>;

/** The least privileged first. */
const CALLERS: readonly Caller[] = ['signed out', 'stranger', 'insider', 'privileged'];
const MAX_DIFFERENCES = 4;
const MAX_NEW_TESTS = 6;
/** What one probe may use, so that a hard one leaves effort for the others. */
const PROBE_STEPS = 6000;

function permission(prober: Prober, { target, method }: Region): Formula {
  const grants = prober.covering(target, method).map((it) => prober.condition(it, method, target));
  return all([any(grants), prober.rules.validation(target, method)]);
}

/** Whether a world's request is of the region's method. Deleting nothing is still a delete. */
function fits(world: World, { method }: Region, isFirestore: boolean): boolean {
  const path = isFirestore ? [world.path.join('/')] : world.path;
  const [before, after] = [world.before, world.after].map((tree) => {
    const value = valueAt(tree, path) ?? undefined;
    return value !== undefined && (path.length > 0 || tree.size > 0);
  });
  if (method === 'create') return !before && !!after;
  return method !== 'update' || (!!before && !!after);
}

/** The kinds of request in a region, the simplest first. */
function formsOf({ method, isGroup, target }: Region, rules: Ruleset): Form[] {
  if (isGroup) return [{ respell: asCollectionGroup }];
  if (method === 'list') return [{}, { respell: byDocumentId }];
  if (rules.language === 'firestore' || method === 'get' || target.segments.length === 0)
    return [{}];
  const before = rules.stored(target.segments);
  const [was, is] = [present(before), present(inSpace('after', before))];
  const meaning = method === 'delete' ? not(is) : all([is, method === 'create' ? not(was) : was]);
  return [{}, { meaning }, { meaning, writesOthers: true, respell: withOtherWrites }];
}

/** The search for one kind of change in one region. */
export class WitnessSearch {
  private readonly found = new Map<string, Difference>();
  private readonly seen = new Set<string>();
  /** Set if the rules may read the clock, so that a witness still holds tomorrow. */
  private readonly time?: string;
  private readonly allows: RulesFile;
  private readonly denies: RulesFile;

  constructor(
    [old, next]: readonly [RulesFile, RulesFile],
    kind: Kind,
    private readonly region: Region,
    private readonly effort: Effort,
  ) {
    [this.allows, this.denies] = kind === 'gained' ? [next, old] : [old, next];
    const readsClock = /\b(time|now)\b/.test(`${old.source} ${next.source}`);
    this.time = readsClock ? new Date(old.now).toJSON() : undefined;
  }

  /** Each has another cause. With `plainIdsAgree`, no effort goes into ordinary callers' variants. */
  run(plainIdsAgree: boolean): Difference[] {
    const { allows, denies, region } = this;
    const [granted, other] = [permission(allows.prober, region), permission(denies.prober, region)];
    const [added, dropped] = [without(granted, other), without(other, granted)];
    const changed = inputsOf([...dropped, ...added]);
    const unchanged = inputsOf([...dropped, ...added, other, granted]).slice(changed.length);
    const denied = not(only(other, () => true));
    const { rules } = allows.prober;
    const isDone = (): boolean => this.found.size > 0;
    const callers = [
      ...CALLERS.map((caller) => ({ caller })),
      ...uidsIn([...added, ...dropped, granted]).map(
        (uid) => ({ caller: 'privileged', uid }) as const,
      ),
    ];
    const seeds: Seed[] = [];
    for (const form of formsOf(region, rules)) {
      if (isDone()) break;
      const fresh = callers.flatMap((caller) => [
        ...this.ask({ ...form, ...caller }),
        ...(isDone() || plainIdsAgree
          ? []
          : this.ask({ ...form, ...caller, facts: [denied] }, true)),
      ]);
      for (const leaf of plainIdsAgree ? [] : added.slice(0, MAX_NEW_TESTS)) {
        const facts = [through(granted, (atom) => atom === leaf)];
        if (leaf.kind === 'atom') fresh.push(...this.ask({ ...form, caller: 'privileged', facts }));
      }
      for (const seed of plainIdsAgree ? [] : fresh) {
        this.tryWorlds(seed, nearbyWorlds(seed, changed, rules));
      }
      seeds.push(...fresh);
    }
    for (const seed of seeds) {
      if (!isDone()) this.tryWorlds(seed, oversizedWorlds(seed, [...changed, ...unchanged]));
    }
    for (const seed of plainIdsAgree ? [] : seeds) {
      if (!isDone()) this.tryWorlds(seed, nearbyWorlds(seed, unchanged, rules));
    }
    if (isDone()) return [...this.found.values()];
    seeds.flatMap(({ request }) => withUnusualUids(request)).some((it) => this.tryRequest(it));
    return [...this.found.values()].map((it) => ({ ...it, needsUnusualUid: true }));
  }

  /** Asks each grant for a request, and returns those that are new, as starts for variants. */
  private ask(probe: Form & Pick<Probe, 'caller' | 'uid' | 'facts'>, mustDiffer = false): Seed[] {
    const { prober } = this.allows;
    const { target, method } = this.region;
    const accept = (witness: Witness): boolean => this.tryRequest(witness.request) || !mustDiffer;
    return prober.covering(target, method).flatMap((grant) => {
      const whole: Probe = { ...probe, grant, target, method, accept, reach: 'any', anyTime: true };
      const { witness } = this.effort.upTo(PROBE_STEPS, () => prober.ask(whole));
      const text = JSON.stringify(witness?.request);
      if (!witness || this.seen.has(text)) return [];
      this.seen.add(text);
      return [{ ...witness, respell: probe.respell }];
    });
  }

  private tryWorlds({ respell }: Seed, worlds: Iterable<World>): void {
    const { rules } = this.allows.prober;
    const { target, method } = this.region;
    for (const world of this.effort.over(worlds)) {
      if (this.found.size >= MAX_DIFFERENCES) return;
      if (!fits(world, this.region, rules.language === 'firestore')) continue;
      const request = rules.request(target, method, world);
      this.tryRequest(respell?.(request, world) ?? request);
    }
  }

  /** Whether the files differ on a request, as JSON would carry it and at a fixed time. */
  private tryRequest(request: Request): boolean {
    const time = request.time ?? this.time;
    const sent = JSON.parse(JSON.stringify({ ...request, time })) as Request;
    const cause = this.causeIfDifferent(sent);
    if (cause !== undefined && !this.found.has(cause) && this.found.size < MAX_DIFFERENCES) {
      this.found.set(cause, { request: this.simplified(sent, cause), cause });
    }
    return cause !== undefined;
  }

  private causeIfDifferent(request: Request): string | undefined {
    this.effort.spend(20);
    const denial = this.denies.judge(request);
    if (!denial || denial.allowed) return undefined;
    this.effort.spend(20);
    return this.allows.judge(request)?.allowed ? causeOf(denial) : undefined;
  }

  /** Drops the claims that the difference does not need. */
  private simplified(request: Request, cause: string): Request {
    return Object.keys(request.auth?.token ?? {}).reduce((best, claim) => {
      const { uid = '', token = {} } = best.auth ?? {};
      const kept = Object.entries(token).filter(([name]) => name !== claim);
      const auth = { uid, ...(kept.length > 0 && { token: Object.fromEntries(kept) }) };
      return this.causeIfDifferent({ ...best, auth }) === cause ? { ...best, auth } : best;
    }, request);
  }
}

/** The tests of one formula that another does not make. */
function without(formula: Formula, other: Formula): Leaf[] {
  const known = new Set(leavesOf(other).map(spelled));
  return leavesOf(formula).filter((leaf) => !known.has(spelled(leaf)));
}
