import { maintainedIn, scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { addFindings, describeCounts, noDrift } from './drift.js';
import type { Drift } from './drift.js';
import { runPaged } from './paged-run.js';
import type { PagedOptions, Summary } from './paged-run.js';
import { chooseNames, chooseRange } from './scope.js';
import { logRepairs, repairable, surveyPage } from './survey-page.js';
import type { Target } from './target.js';
import { counted } from '../wording.js';

export interface BackfillOptions extends PagedOptions {
  readonly view?: readonly string[];
}

interface Backfill extends Summary {
  /** Only a dry run compares entries, so only it can count those that are missing or stale. */
  readonly counts: Partial<Drift['counts']>;
}

export async function backfill(target: Target, options: BackfillOptions): Promise<Backfill> {
  const { model, writes } = target;
  const only = chooseNames(model, maintainedIn(model), options.view, '--view');
  const range = chooseRange(model, options);
  const { report, ...summary } = await runPaged<{ readonly found: Drift }>(target, options, {
    command: 'backfill',
    only,
    sweeps: scansFor(model, writes ? 'backfill' : 'verify', { only, range }),
    report: { found: noDrift() },
    async visit(stretch, { found }) {
      const { rows, next, jobs, findings } = await surveyPage(target, stretch);
      addFindings(found, repairable(findings), writes ? 0 : undefined);
      if (!writes) return { rows, next };
      logRepairs(target, findings);
      return { rows, next, jobs };
    },
  });
  const { orphaned, uncorrected } = report.found.counts;
  return { counts: writes ? { orphaned, uncorrected } : report.found.counts, ...summary };
}

export function describeBackfill({ dryRun, rows, counts, operations }: Backfill): string[] {
  const mended = describeCounts(counts);
  if (dryRun) return [`A backfill of ${counted(rows, 'row')} would mend ${mended || 'nothing'}.`];
  const cost = `${counted(operations.reads, 'read')} and ${counted(operations.writes, 'write')}`;
  return [`Backfilled ${counted(rows, 'row')} in ${cost}.${mended && ` Mended ${mended}.`}`];
}
