/** Works out the next step of a part. It treats a page as the local `backfill` and `verify` do. */
import type { Finding } from '../findings.js';
import { appendRange, logRepairs, repairable, scanNextPage, stillFound } from '../next-page.js';
import type { ScanRange } from '../next-page.js';
import { addTotals } from './run-state.js';
import type { Findings, Part, RunRequest, Step, TaskHost, Unconfirmed } from './run-state.js';

/** Each step stores the findings that wait to be confirmed, so only a few pages may wait. */
const MAX_UNCONFIRMED = 4;

function findingsOf(findings: readonly Finding[], areListed: boolean): Findings {
  if (areListed) return { listed: findings, unlisted: {} };
  const unlisted: Findings['unlisted'] = {};
  for (const { kind } of findings) unlisted[kind] = (unlisted[kind] ?? 0) + 1;
  return { listed: [], unlisted };
}

/** The page that the next step confirms, if it does not scan a new one. */
export function nextToConfirm({ scans, unconfirmed }: Step): Unconfirmed | undefined {
  return scans.length === 0 || unconfirmed.length >= MAX_UNCONFIRMED ? unconfirmed[0] : undefined;
}

/** The step after `last`, whose jobs have run. In a backfill, this may write the page's entries. */
export async function nextStep(
  host: TaskHost,
  { command, settleMs }: RunRequest,
  { listsFindings }: Part,
  last: Step,
): Promise<Step> {
  const report = (step: Step, findings: readonly Finding[]): Step => ({
    ...step,
    found: findingsOf(findings, listsFindings),
    totals: addTotals(step.totals, { findings: findings.length }),
  });
  const rest: Step = { ...last, jobs: [], found: undefined, unmended: undefined };

  const waiting = nextToConfirm(last);
  if (waiting) {
    const step = { ...rest, unconfirmed: last.unconfirmed.slice(1) };
    const findings = await stillFound(host, waiting);
    if (waiting.covered.pass !== 'recheck') return report(step, findings);
    return { ...step, unmended: findingsOf(findings, true) };
  }

  const [scan, ...others] = last.scans as [ScanRange, ...ScanRange[]];
  const { rows, next, jobs, findings, covered } = await scanNextPage(host, scan);
  const step: Step = {
    ...rest,
    scans: next ? [next, ...others] : others,
    jobs: command === 'verify' ? [] : jobs,
    totals: addTotals(last.totals, { rows: scan.pass === 'recheck' ? 0 : rows }),
  };
  if (findings.length === 0) return step;
  if (command !== 'verify') logRepairs(host, findings);
  if (command === 'backfill') return report(step, repairable(findings));
  if (command === 'repair' && scan.pass !== 'recheck') {
    const later = appendRange(last.later, { ...covered, pass: 'recheck' });
    return report({ ...step, later }, findings);
  }
  if (command === 'verify' && settleMs === 0) return report(step, findings);
  const page = { covered, findings, readyAt: host.now() + settleMs };
  return { ...step, unconfirmed: [...last.unconfirmed, page] };
}
