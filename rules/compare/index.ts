/**
 * Compares two rules files. For each region of requests it tries to prove that nobody gains access,
 * and that nobody loses it. Where a proof fails it looks for a witness, and without one it is undecided.
 */
import { Effort } from '../audit/logic/effort.js';
import { parseFirestoreRules } from '../firestore/index.js';
import { languageOf } from '../language.js';
import { parseRealtimeRules } from '../realtime/index.js';
import type { Request } from '../request.js';
import { RulesFile } from './file.js';
import { firestoreRegions } from './firestore/regions.js';
import { realtimeRegions } from './realtime/regions.js';
import type { Kind, Region } from './region.js';
import { whoSends } from './who.js';
import { WitnessSearch } from './witnesses.js';

/** An access that may differ between two files. */
interface Access {
  readonly kind: Kind;
  /** The pattern, as the rules spell it. */
  readonly path: string;
  /** As `explain` spells it. */
  readonly method: string;
  /** The same, except that a Realtime Database write is a `create`, an `update` or a `delete`. */
  readonly operation: string;
}

/** A request that one file allows and the other denies. */
export interface Example {
  readonly who: string;
  /** Why the one file denies it. */
  readonly reason: string;
  readonly witness: Request;
}

/** An access that differs. `others` holds examples that are denied for other reasons. */
export interface Change extends Access, Example {
  readonly others: readonly Example[];
}

/** A change that was neither found nor ruled out. */
export interface Undecided extends Access {
  readonly reason: string;
}

/** The files allow the same requests if both lists are empty. */
export interface Comparison {
  readonly changes: readonly Change[];
  readonly undecided: readonly Undecided[];
}

interface CompareOptions {
  /** Bounds the search for witnesses. It counts steps and not time, so that results repeat. */
  readonly steps?: number;
  /** Milliseconds since the epoch. */
  readonly now?: number;
}

const STEPS = 2_000_000;
const MAX_SEARCH_STEPS = 60_000;
const MIN_SEARCH_STEPS = 8000;
const OUT_OF_STEPS = 'The conditions differ, and the search reached its limit before it got here.';
const ONLY_UNUSUAL_IDS = 'It is the same for all ids without a special character, such as . or ~.';
const ORDINARY_UIDS =
  'It changes for an unusual uid, and a change for other users was neither found nor ruled out.';

function regionsOf(old: string, next: string): Region[] {
  if (languageOf(next) === 'realtime') {
    return realtimeRegions(parseRealtimeRules(old), parseRealtimeRules(next));
  }
  const lenient = { check: false };
  return firestoreRegions(parseFirestoreRules(old, lenient), parseFirestoreRules(next, lenient));
}

function accessOf({ target, method }: Region, kind: Kind, isRealtime: boolean): Access {
  const path = target.label;
  if (!isRealtime) return { kind, path, method, operation: method };
  if (method === 'get') return { kind, path, method: 'read', operation: 'read' };
  return { kind, path, method: 'set', operation: method };
}

/** Takes two files of one language. Throws `RulesSyntaxError` if `explain` would refuse either. */
export function compareRules(
  old: string,
  next: string,
  { steps = STEPS, now = Date.now() }: CompareOptions = {},
): Comparison {
  const effort = new Effort();
  const files = [new RulesFile(old, effort, now), new RulesFile(next, effort, now)] as const;
  const isRealtime = languageOf(next) === 'realtime';
  const open = (old === next ? [] : regionsOf(old, next)).flatMap((region) =>
    [...region.open(false)].map(([kind, reason]) => ({ region, kind, reason })),
  );
  const changes = new Map<string, Change>();
  const undecided = new Map<string, Undecided>();
  /** The changes that were shown only for an unusual uid, and so say nothing of other users. */
  const unusual = new Set<Change>();
  let left = steps;
  open.forEach(({ region, kind, reason }, index) => {
    const access = accessOf(region, kind, isRealtime);
    const keyAt = (path: string, operation = access.operation): string =>
      `${kind} ${operation} ${path}`;
    const key = keyAt(access.path);
    const above = (...operations: string[]): string[] =>
      (region.inherits ?? []).flatMap((path) =>
        access.method === 'set' ? operations.map((it) => keyAt(path, it)) : keyAt(path),
      );
    // Creating or deleting a field updates the record above it.
    const covering = [key, ...above(access.operation, 'update')].flatMap(
      (it) => changes.get(it) ?? [],
    );
    const plainIdsAgree = covering.every((it) => unusual.has(it)) && !region.open(true).has(kind);
    if (covering.some((it) => plainIdsAgree || !unusual.has(it))) return;
    const share = Math.max(MIN_SEARCH_STEPS, (3 * left) / (open.length - index));
    const allowance = Math.min(left, share, MAX_SEARCH_STEPS);
    effort.renew(allowance);
    const found =
      allowance > 0 ? new WitnessSearch(files, kind, region, effort).run(plainIdsAgree) : [];
    left -= allowance - effort.renew(0);
    const differs = (request: Request): boolean =>
      files.every(
        (file, at) => file.judge(request)?.allowed === (at === Number(kind === 'gained')),
      );
    const [first, ...others] = found.map(({ request, cause }) => ({
      who: whoSends(request, region.target, differs),
      reason: `${kind === 'gained' ? 'The old' : 'The new'} rules deny it: ${cause}.`,
      witness: request,
    }));
    const isOrdinary = found.length > 0 && !found[0]?.needsUnusualUid;
    if (first && (isOrdinary || covering.length === 0)) {
      const change = { ...access, method: first.witness.method, ...first, others };
      changes.set(key, change);
      if (!isOrdinary) unusual.add(change);
    }
    const related = [key, ...above('create', 'update', 'delete')];
    const isListed = (it: string): boolean =>
      undecided.has(it) || (changes.has(it) && !unusual.has(changes.get(it) as Change));
    if (isOrdinary) undecided.delete(key);
    else if (plainIdsAgree && first) return;
    else if (!related.some(isListed)) {
      const why = plainIdsAgree ? ONLY_UNUSUAL_IDS : first ? ORDINARY_UIDS : reason;
      undecided.set(key, {
        ...access,
        reason: allowance > 0 || plainIdsAgree ? why : OUT_OF_STEPS,
      });
    }
  });
  return { changes: [...changes.values()], undecided: [...undecided.values()] };
}
