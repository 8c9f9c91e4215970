/**
 * Lets `verify` check a declaration that has no bookkeeping yet. A total or a `latest` view is
 * normally compared with its bookkeeping, and without any, everything stored there would look
 * orphaned. So the bookkeeping is worked out from the records, in memory, and read from there.
 */
import { encodeEntry } from '../../functions/toolkit/derive/codec.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import type { CustomClaim } from '../../functions/toolkit/features/custom-claim/custom-claim.js';
import { amountsOf, ExactSums } from '../../functions/toolkit/features/total/amounts.js';
import { expectedTotal } from '../../functions/toolkit/features/total/count.js';
import { marksIn, tallyOf, totalPath } from '../../functions/toolkit/features/total/marks.js';
import type { Counted } from '../../functions/toolkit/features/total/marks.js';
import { verificationOf } from '../../functions/toolkit/maintenance/choose-scans.js';
import type { Finding } from '../../functions/toolkit/maintenance/findings.js';
import { orderOf, TIES } from '../../functions/toolkit/features/latest/first-ranks.js';
import type { Latest } from '../../functions/toolkit/features/latest/latest.js';
import type { Derivation } from '../../functions/toolkit/engine/outputs.js';
import { databaseOf, INTERNAL, ledgerPattern } from '../../functions/toolkit/model/layout.js';
import type { Declaration, Model } from '../../functions/toolkit/model/model.js';
import { bind, keysOf, type Pattern } from '../../functions/toolkit/model/path.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import type { Row, Store } from '../../functions/toolkit/stores/store.js';
import { UsageError } from '../usage-error.js';
import { withRetries } from './retry.js';
import { say, type CommandContext } from './target.js';

const PAGE = 500;
/** Bounds the memory: one row for each group of a total, and the first ranks of each `latest` group. */
const MAX_ROWS = 500_000;

/** Whether a path lies in Firebreak's own bookkeeping. */
export const isBookkeeping = (path: string): boolean => path.startsWith(`${INTERNAL}/`);

function ledgersOf(model: Model, declaration: Declaration): Pattern[] {
  const patterns = verificationOf(model, declaration).rows.map(({ pattern }) => pattern);
  return patterns.filter(({ text }) => isBookkeeping(text));
}

async function hasNoBookkeeping(
  { model, run }: CommandContext,
  declaration: Declaration,
): Promise<boolean> {
  const ledgers = ledgersOf(model, declaration);
  for (const pattern of ledgers) {
    const store = await run.store(pattern.database);
    if ((await withRetries(() => store.scan({ pattern, limit: 1 }))).length > 0) return false;
  }
  return ledgers.length > 0;
}

async function* derivationsOf(
  { run, limiter }: CommandContext,
  source: Source,
): AsyncGenerator<Derivation> {
  const { pattern } = source;
  const store = await run.store(pattern.database);
  for (let after: string | undefined, more = true; more;) {
    await limiter.ready();
    const limit = Math.min(PAGE, limiter.perSecond);
    const rows = await withRetries(() =>
      store.scan({ pattern, after, limit, listings: run.listings }),
    );
    for (const { path, value } of rows) yield run.derive(source, path, value);
    [after, more] = [rows.at(-1)?.path, rows.length === limit];
  }
}

/** What a backfill would store for totals and `latest` views, as far as checking their entries needs. */
class ExpectedBookkeeping {
  /** The rows of each group, by the database and the pattern that they are scanned with. */
  private readonly groups = new Map<string, Row[]>();
  /** The totals of derived fields, by database and path. */
  private readonly totals = new Map<string, unknown>();
  private rows = 0;

  constructor(private readonly target: CommandContext) {}

  private hold(of: Declaration): void {
    if (++this.rows <= MAX_ROWS) return;
    throw new UsageError(
      `${this.target.model.nameOf(of)} is not backfilled yet, and has too many groups to check in memory (over ${MAX_ROWS} rows). ` +
        'Verify one declaration at a time with --view, or backfill it first.',
    );
  }

  /** One mark that holds a group's whole sum stands for all of its marks. */
  async addTotals(of: Counted, from: Source): Promise<void> {
    const sums = new Map<string, ExactSums>();
    for await (const { effects } of derivationsOf(this.target, from)) {
      for (const { of: its, job, state } of effects.values()) {
        if (its !== of || job.kind !== 'count') continue;
        if (!sums.has(job.group)) this.hold(of);
        sums.set(job.group, (sums.get(job.group) ?? new ExactSums()).add(amountsOf(state)));
      }
    }
    const [database, run] = [databaseOf(of), this.newRun()];
    for (const [group, sum] of sums) {
      const { text } = marksIn(of, group);
      const value = { counted: JSON.stringify(sum.result()) };
      this.groups.set(`${database} ${text}`, [{ path: text, value }]);
      if (of.kind === 'total') continue;
      const total = await withRetries(() => expectedTotal(run, of, group));
      this.totals.set(`${database} ${totalPath(of, group)}`, total);
    }
  }

  /** Keeps each group's first `count` ranks, and those that tie with the last, which may change places. */
  async addRanks(of: Latest | Counted, from: Source, count: number): Promise<void> {
    const ledger = ledgerPattern(of, 'ranks');
    for await (const { outputs } of derivationsOf(this.target, from)) {
      for (const { of: its, database, path, value } of outputs.values()) {
        if (its !== of || path === undefined) continue;
        const key = `${database} ${bind(ledger, { group: keysOf(ledger, path)?.group ?? '' }).text}`;
        const ranks = this.groups.get(key) ?? [];
        const row = { path, value: encodeEntry(database, value) };
        ranks.splice(ranks.findLastIndex((it) => it.path < path) + 1, 0, row);
        const last = ranks[count - 1] ?? row;
        const kept = ranks
          .filter(
            (it, index) => index < count || (of.kind === 'latest' && orderOf(it) === orderOf(last)),
          )
          .slice(0, count + 1 + TIES.mostIfEqual);
        if (kept.length === ranks.length) this.hold(of);
        this.groups.set(key, kept);
      }
    }
  }

  async addClaimParts(of: CustomClaim): Promise<void> {
    for await (const { outputs } of derivationsOf(this.target, of.from)) {
      for (const { of: its, database, path, value } of outputs.values()) {
        if (its !== of || path === undefined) continue;
        this.hold(of);
        const key = `${database} ${path.slice(0, path.lastIndexOf('/'))}/{id}`;
        const parts = this.groups.get(key) ?? [];
        parts.splice(parts.findLastIndex((it) => it.path < path) + 1, 0, { path, value });
        this.groups.set(key, parts);
      }
    }
  }

  /** A run that reads the rows that were worked out in place of the stored ones. */
  newRun(): Run {
    const { model, run } = this.target;
    const store: Run['store'] = async (database) => this.over(await run.store(database), database);
    return new Run({ model, store, auth: run.auth, hashKey: run.hashKey, log: run.log });
  }

  /** A store that answers from memory for the rows that were worked out. */
  private over(store: Store, database: string): Store {
    return {
      ...store,
      read: async (paths) => {
        const isHeld = (path: string): boolean => this.totals.has(`${database} ${path}`);
        const others = paths.filter((path) => !isHeld(path));
        const stored = (others.length > 0 ? await store.read(others) : []).values();
        return paths.map((path) =>
          isHeld(path) ? this.totals.get(`${database} ${path}`) : stored.next().value,
        );
      },
      scan: async (query) => {
        const rows = this.groups.get(`${database} ${query.pattern.text}`);
        if (!rows) return store.scan(query);
        return rows.filter(({ path }) => path > (query.after ?? '')).slice(0, query.limit);
      },
    };
  }
}

/** How to verify while some declarations have no bookkeeping. */
export interface BeforeBackfill {
  /** Reads the worked-out bookkeeping in place of the missing one. */
  readonly target: CommandContext;
  /** The name of the declaration, if the finding is only that its bookkeeping is missing. */
  lacking(finding: Finding): string | undefined;
}

/** Reads the records of each total and `latest` view among `declarations` that has no bookkeeping. */
export async function beforeBackfill(
  target: CommandContext,
  declarations: readonly Declaration[],
): Promise<BeforeBackfill> {
  const { model } = target;
  const expected = new ExpectedBookkeeping(target);
  const ledgers: { name: string; pattern: Pattern }[] = [];
  for (const it of declarations) {
    if (!(await hasNoBookkeeping(target, it))) continue;
    const name = model.nameOf(it);
    ledgers.push(...ledgersOf(model, it).map((pattern) => ({ name, pattern })));
    const counted = it.kind === 'total' || it.kind === 'derivedField' ? it : undefined;
    const from = counted && tallyOf(counted)?.from;
    if (from || it.kind === 'latest')
      say(`${name} has no bookkeeping, so its records are read first`);
    if (from && verificationOf(model, it).rows.some(({ part }) => part === 'ranks')) {
      await expected.addRanks(counted, from, 1);
    }
    if (from) await expected.addTotals(counted, from);
    if (it.kind === 'latest') await expected.addRanks(it, it.from, it.count);
    if (it.kind === 'customClaim') await expected.addClaimParts(it);
  }
  return {
    target: ledgers[0] ? { ...target, run: expected.newRun() } : target,
    lacking: ({ kind, database, path }) =>
      kind === 'missing'
        ? ledgers.find(({ pattern }) => pattern.database === database && keysOf(pattern, path))
            ?.name
        : undefined,
  };
}
