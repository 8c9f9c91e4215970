/** Looks for requests in a region that one file allows and the other denies. */
import type { Caller } from '../audit/caller.js';
import type { Effort } from '../audit/logic/effort.js';
import { all, any, leavesOf, not, only, spelled, through } from '../audit/logic/formula.js';
import type { Formula, Leaf } from '../audit/logic/formula.js';
import { valueAt, type World } from '../audit/logic/world.js';
import type { Probe, Prober, Witness } from '../audit/prober.js';
import type { Request } from '../request.js';
import { causeOf, type RulesFile } from './file.js';
import type { Kind, Region } from './region.js';
import { inputsOf, nearbyWorlds, oversizedWorlds, withUnusualUids } from './variants.js';

/** A request that the evaluator has judged under both files. */
export interface Difference {
  readonly request: Request;
  /** Why the one file denies it. */
  readonly cause: string;
}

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

/** The search for one kind of change in one region. */
export class WitnessSearch {
  private readonly found = new Map<string, Difference>();
  private readonly seeds = new Map<string, Witness>();
  private readonly allows: RulesFile;
  private readonly denies: RulesFile;

  constructor(
    [old, next]: readonly [RulesFile, RulesFile],
    kind: Kind,
    private readonly region: Region,
    private readonly effort: Effort,
  ) {
    [this.allows, this.denies] = kind === 'gained' ? [next, old] : [old, next];
  }

  /** Each has another cause. `isDifferent` has confirmed all of them. */
  run(): Difference[] {
    const { allows, denies, region } = this;
    const [granted, other] = [permission(allows.prober, region), permission(denies.prober, region)];
    const [added, dropped] = [without(granted, other), without(other, granted)];
    const denied = not(only(other, () => true));
    for (const caller of CALLERS) {
      this.ask({ caller });
      if (this.found.size === 0) this.ask({ caller, facts: [denied] }, true);
    }
    for (const leaf of added.slice(0, MAX_NEW_TESTS)) {
      const facts = [through(granted, (atom) => atom === leaf)];
      if (leaf.kind === 'atom') this.ask({ caller: 'privileged', facts });
    }
    const changes = inputsOf([...dropped, ...added]);
    const inputs = inputsOf([...dropped, ...added, other, granted]);
    const seeds = [...this.seeds.values()];
    const { rules } = allows.prober;
    for (const seed of seeds) this.tryWorlds(nearbyWorlds(seed, changes, rules));
    const lastResorts = [
      (seed: Witness) => this.tryWorlds(nearbyWorlds(seed, inputs.slice(changes.length), rules)),
      (seed: Witness) => this.tryWorlds(oversizedWorlds(seed, inputs)),
      (seed: Witness) => withUnusualUids(seed.request).forEach((it) => this.tryRequest(it)),
    ];
    // The first is the dearest, and the others find only what few users would run into.
    for (const resort of [...lastResorts.slice(1), ...lastResorts.slice(0, 1)]) {
      for (const seed of seeds) if (this.found.size === 0) resort(seed);
    }
    return [...this.found.values()];
  }

  /** Asks each grant for a request. Whatever it gives is kept as a start for variants. */
  private ask(probe: Pick<Probe, 'caller' | 'facts'>, mustDiffer = false): void {
    const { prober } = this.allows;
    const { target, method } = this.region;
    const accept = (witness: Witness): boolean => this.tryRequest(witness.request) || !mustDiffer;
    for (const grant of prober.covering(target, method)) {
      const left = this.effort.renew(0);
      const steps = Math.min(left, PROBE_STEPS);
      this.effort.renew(steps);
      const { witness } = prober.ask({
        ...probe,
        ...{ grant, target, method, accept, reach: 'any', anyTime: true },
      });
      this.effort.renew(left - steps + this.effort.renew(0));
      if (witness) this.seeds.set(JSON.stringify(witness.request), witness);
    }
  }

  private tryWorlds(worlds: Iterable<World>): void {
    const { rules } = this.allows.prober;
    const { target, method } = this.region;
    for (const world of this.effort.over(worlds)) {
      if (this.found.size >= MAX_DIFFERENCES) return;
      if (!fits(world, this.region, rules.language === 'firestore')) continue;
      this.tryRequest(rules.request(target, method, world), world.path.at(-1));
    }
  }

  private tryRequest(request: Request, id?: string): boolean {
    return this.spellings(request, id).some((spelling) => {
      const cause = this.causeIfDifferent(spelling);
      if (cause === undefined) return false;
      if (this.found.has(cause) || this.found.size >= MAX_DIFFERENCES) return true;
      const simple = this.simplified(spelling, cause);
      this.found.set(cause, { request: simple, cause });
      return true;
    });
  }

  /** The request as JSON would carry it, at a fixed time, and as the region's kinds of query. */
  private spellings(request: Request, id?: string): Request[] {
    const { groupParent, target, method } = this.region;
    const readsClock = [this.allows, this.denies].some((it) => /\b(time|now)\b/.test(it.source));
    const time =
      request.time ?? (readsClock ? new Date(this.allows.prober.now).toJSON() : undefined);
    const plain = JSON.parse(JSON.stringify({ ...request, time })) as Request;
    if (method !== 'list') return [plain];
    const { query = {} } = plain;
    if (groupParent !== undefined)
      return [{ ...plain, query: { ...query, collectionGroup: true } }];
    const last = target.segments.at(-1);
    const name = last?.kind === 'constant' ? last.value : id;
    const where = [...((query.where as unknown[]) ?? []), ['__name__', '==', name]];
    return name === undefined ? [plain] : [plain, { ...plain, query: { ...query, where } }];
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
