/** What a run has found. The counts are exact, and the list is cut off, which bounds its memory. */
import { InvalidArgumentError } from 'commander';
import type { Finding } from '../../functions/toolkit/maintenance/findings.js';
import { findingId } from '../../functions/toolkit/maintenance/next-page.js';
import { counted, table } from '../wording.js';

export const MAX_LISTED = 10_000;

type RareKind = 'dangling' | 'ambiguous';

export interface Drift {
  /** Only a run that checks cascades has `dangling`, and only one that found any has `ambiguous`. */
  readonly counts: Record<Exclude<Finding['kind'], RareKind>, number> &
    Partial<Record<RareKind, number>>;
  readonly findings: Finding[];
}

export function noDrift({ cascades = false } = {}): Drift {
  const counts = { missing: 0, stale: 0, orphaned: 0, uncorrected: 0 };
  return { counts: cascades ? { ...counts, dangling: 0 } : counts, findings: [] };
}

export function parseCount(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

const listed = new WeakMap<Drift, Set<string>>();

/** Several pages can find one thing, such as the total that all of their records lack. */
export function addFindings(drift: Drift, findings: readonly Finding[], most = MAX_LISTED): void {
  const ids = listed.get(drift) ?? new Set(drift.findings.map(findingId));
  listed.set(drift, ids);
  for (const finding of findings) {
    if (ids.has(findingId(finding))) continue;
    drift.counts[finding.kind] = (drift.counts[finding.kind] ?? 0) + 1;
    if (drift.findings.length >= most) continue;
    drift.findings.push(finding);
    ids.add(findingId(finding));
  }
}

export function totalOf({ counts }: Drift): number {
  return Object.values(counts).reduce((sum, count) => sum + count);
}

/** `2 missing, 1 stale`. */
export function describeCounts(counts: Partial<Drift['counts']>): string {
  const found = Object.entries(counts).filter(([, count]) => count > 0);
  return found.map(([kind, count]) => counted(count, kind, kind)).join(', ');
}

export function describeFindings(drift: Drift): string[] {
  const omitted = totalOf(drift) - drift.findings.length;
  const rows = drift.findings.map(({ kind, database, path, fields, other }) => [
    kind,
    database,
    [path, fields && `(${fields.join(', ')})`, other && `and ${other}`].filter(Boolean).join(' '),
  ]);
  return [...table(rows), ...(omitted > 0 ? [`and ${counted(omitted, 'more', 'more')}`] : [])];
}
