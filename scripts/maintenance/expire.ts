/** `firebreak expire`: does now what the scheduled functions of `expire()` do. */
import { Run } from '../../functions/toolkit/engine/run.js';
import type { LogLine } from '../../functions/toolkit/engine/log.js';
import type { Job } from '../../functions/toolkit/engine/job.js';
import { work } from '../../functions/toolkit/engine/work.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import type { Store } from '../../functions/toolkit/stores/store.js';
import { UsageError } from '../usage-error.js';
import { counted, table } from '../wording.js';
import { MAX_LISTED } from './drift.js';
import { dryRunStore } from './dry-run-store.js';
import { withRetries } from './retry.js';
import { chooseNames } from './scope.js';
import type { CommandContext } from './target.js';

interface Listed {
  readonly declaration: string;
  readonly database: Database;
  readonly path: string;
  /** Why a record was skipped. A deleted one has no reason. */
  readonly reason?: string;
}

interface ExpiryReport {
  readonly dryRun: boolean;
  /** For each declaration, how many records were deleted, and how many were skipped as faulty. */
  readonly declarations: { readonly name: string; deleted: number; skipped: number }[];
  /** The first of those records. */
  readonly records: Listed[];
}

/** Runs the named expiries, or all of them. The triggers of the deleted records do the rest. */
export async function expire(
  target: CommandContext,
  asked: readonly string[],
): Promise<ExpiryReport> {
  const { model, writes, limiter } = target;
  const all = model.all('expire');
  if (all.length === 0) {
    throw new UsageError(
      'Nothing in the model expires. Declare it with expire(SOURCE, { by: FIELD, olderThan: { days: 30 } }).',
    );
  }
  const names = chooseNames(model, all, asked[0] === undefined ? undefined : asked, 'expire');
  const declarations = (names ?? all.map(model.nameOf)).map((name) => ({
    name,
    deleted: 0,
    skipped: 0,
  }));
  const records: Listed[] = [];
  const log = (line: LogLine): void => {
    const { event, path, reason } = line;
    if (writes) target.run.log(line);
    const counts = declarations.find(({ name }) => name === line.declaration);
    if (!counts) return;
    counts[event === 'expiry' ? 'deleted' : 'skipped']++;
    const { database } = run.find(counts.name, 'expire').from.pattern;
    if (records.length < MAX_LISTED)
      records.push({ declaration: counts.name, database, path, reason });
  };
  const open = async (database: Database): Promise<Store> =>
    writes ? target.run.store(database) : dryRunStore(await target.run.store(database));
  const stores: Partial<Record<Database, Promise<Store>>> = {};
  const store: Run['store'] = (database) => (stores[database] ??= open(database));
  const run: Run = new Run({ model, hashKey: target.run.hashKey, store, log });

  for (const { name } of declarations) {
    let jobs: readonly Job[] = [{ kind: 'expire', of: name }];
    await withRetries(() =>
      work(run, jobs, async (remaining) => {
        jobs = remaining;
        await limiter.ready();
        return false;
      }),
    );
  }
  return { dryRun: !writes, declarations, records };
}

/** The report as lines of text. */
export function describeExpiry({ dryRun, declarations, records }: ExpiryReport): string[] {
  const [deleted, skipped] = dryRun ? ['would delete', 'skip'] : ['deleted', 'skipped'];
  return [
    ...table(
      records.map(({ database, path, reason }) =>
        reason ? ['skip', database, `${path} (${reason})`] : ['delete', database, path],
      ),
    ),
    ...table(
      declarations.map((it) => [
        `${it.name}:`,
        `${deleted} ${counted(it.deleted, 'record')}, and ${skipped} ${it.skipped}.`,
      ]),
    ),
  ];
}
