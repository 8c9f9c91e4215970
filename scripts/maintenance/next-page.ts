import type { Finding, Comparison } from '../../functions/toolkit/maintenance/findings.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import type { ScanRange } from './checkpoint.js';
import { findingId } from './drift.js';
import type { CommandContext } from './target.js';

interface Page extends Comparison {
  readonly next?: ScanRange;
  /** The rows that were looked at. */
  readonly covered: ScanRange;
}

/** Scans the first page of a range. A low rate limit shortens the page, to keep bursts small. */
export async function scanNextPage(
  { run, limiter }: CommandContext,
  scan: ScanRange,
): Promise<Page> {
  const page = await scanPage(run, scan, { through: scan.through, limit: limiter.perSecond });
  const through = page.next?.after ?? scan.through;
  const next = through === scan.through ? undefined : { ...scan, after: through };
  return { ...page, next, covered: { ...scan, through } };
}

/** Scans a page's rows again, and returns those of its findings that are still there. */
export async function stillFound(target: CommandContext, page: Page): Promise<Finding[]> {
  const earlier = new Set(page.findings.map(findingId));
  const found: Finding[] = [];
  for (let rest: ScanRange | undefined = page.covered; rest;) {
    await target.limiter.ready();
    const again: Page = await scanNextPage(target, rest);
    found.push(...again.findings.filter((it) => earlier.has(findingId(it))));
    rest = again.next;
  }
  return found;
}

/** The findings that a repair can fix: all but the ids that are stored under two spellings. */
export function repairable(findings: readonly Finding[]): Finding[] {
  return findings.filter(({ kind }) => kind !== 'ambiguous');
}

/** Writes the audit lines of the findings that are about to be fixed. */
export function logRepairs({ run }: CommandContext, findings: readonly Finding[]): void {
  for (const { kind, path, fields } of repairable(findings)) {
    run.log({ event: 'repair', path, fields, reason: kind });
  }
}
