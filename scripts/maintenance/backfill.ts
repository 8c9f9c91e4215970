import { maintainedIn, scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import type { KeyRange } from '../../functions/toolkit/stores/store.js';
import { declarationDigests } from '../project/declaration-digests.js';
import { RECORD_FILE, recordBackfill } from './backfill-record.js';
import { addFindings, describeCounts, noDrift } from './drift.js';
import type { Drift } from './drift.js';
import { runPaged } from './paged-run.js';
import type { PagedOptions, Summary } from './paged-run.js';
import { chooseNames, chooseRange } from './scope.js';
import { logRepairs, repairable, scanNextPage } from './next-page.js';
import { say, type CommandContext } from './target.js';
import { counted } from '../wording.js';

export interface BackfillOptions extends PagedOptions {
  readonly view?: readonly string[];
}

interface Backfill extends Summary {
  /** Only a dry run compares entries, so only it can count those that are missing or stale. */
  readonly counts: Partial<Drift['counts']>;
}

/** Tells later deploys that these declarations are done. The data is, even if this fails. */
function record(
  target: CommandContext,
  only: readonly string[] | undefined,
  range?: KeyRange,
): void {
  const { project, model, modelCode, destination } = target;
  const done = [...declarationDigests(model, modelCode)].filter(
    ([it]) => only?.includes(it) ?? true,
  );
  try {
    recordBackfill(project.root, destination.projectId, new Map(done), range);
    say(`noted the backfill in ${RECORD_FILE}; commit that file`);
  } catch (error) {
    say(`the backfill is done, but ${RECORD_FILE} was not updated: ${(error as Error).message}`);
  }
}

export async function backfill(
  target: CommandContext,
  options: BackfillOptions,
): Promise<Backfill> {
  const { model, writes } = target;
  const only = chooseNames(model, maintainedIn(model), options.view, '--view');
  const range = chooseRange(model, options);
  const { report, ...summary } = await runPaged<{ readonly found: Drift }>(target, options, {
    command: 'backfill',
    only,
    sweeps: scansFor(model, writes ? 'backfill' : 'verify', { only, range }),
    report: { found: noDrift() },
    async visit(scan, { found }) {
      const { rows, next, jobs, findings } = await scanNextPage(target, scan);
      addFindings(found, repairable(findings), writes ? 0 : undefined);
      if (!writes) return { rows, next };
      logRepairs(target, findings);
      return { rows, next, jobs };
    },
  });
  if (writes && !target.destination.emulators) record(target, only, range);
  const { orphaned, uncorrected } = report.found.counts;
  return { counts: writes ? { orphaned, uncorrected } : report.found.counts, ...summary };
}

export function describeBackfill({ dryRun, rows, counts, operations }: Backfill): string[] {
  const fixed = describeCounts(counts);
  if (dryRun) return [`A backfill of ${counted(rows, 'row')} would mend ${fixed || 'nothing'}.`];
  const cost = `${counted(operations.reads, 'read')} and ${counted(operations.writes, 'write')}`;
  return [`Backfilled ${counted(rows, 'row')} in ${cost}.${fixed && ` Mended ${fixed}.`}`];
}
