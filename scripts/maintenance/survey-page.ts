import type { Finding, Comparison } from '../../functions/toolkit/maintenance/findings.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import type { Stretch } from './checkpoint.js';
import { placeOf } from './drift.js';
import type { Target } from './target.js';

interface Page extends Comparison {
  readonly next?: Stretch;
  /** The rows that were looked at. */
  readonly covered: Stretch;
}

/** Surveys the start of a stretch. Under a low rate limit the page is short, so bursts are too. */
export async function surveyPage({ run, limiter }: Target, stretch: Stretch): Promise<Page> {
  const page = await scanPage(run, stretch, { through: stretch.through, limit: limiter.perSecond });
  const through = page.next?.after ?? stretch.through;
  const next = through === stretch.through ? undefined : { ...stretch, after: through };
  return { ...page, next, covered: { ...stretch, through } };
}

/** Those of a page's findings that a new survey of its rows finds too. */
export async function stillFound(target: Target, page: Page): Promise<Finding[]> {
  const earlier = new Set(page.findings.map(placeOf));
  const found: Finding[] = [];
  for (let rest: Stretch | undefined = page.covered; rest;) {
    await target.limiter.ready();
    const again: Page = await surveyPage(target, rest);
    found.push(...again.findings.filter((it) => earlier.has(placeOf(it))));
    rest = again.next;
  }
  return found;
}

/** The findings that a repair can fix: all but the ids that are stored under two spellings. */
export function repairable(findings: readonly Finding[]): Finding[] {
  return findings.filter(({ kind }) => kind !== 'ambiguous');
}

/** Writes the audit lines of the findings that are about to be mended. */
export function logRepairs({ run }: Target, findings: readonly Finding[]): void {
  for (const { kind, path, fields } of repairable(findings)) {
    run.log({ event: 'repair', path, fields, reason: kind });
  }
}
