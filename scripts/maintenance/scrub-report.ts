/** What a scrub reports: declared paths, field names and counts. */
import type { Database } from '../../functions/toolkit/model/path.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import type { Drift } from './drift.js';
import type { PiiHint } from './suspects.js';
import { counted, table } from '../wording.js';

/** Past this many suspect fields, further ones are counted together as `*`. */
const MAX_SUSPECTS = 1000;

/** How many records of a source have a field. */
interface FieldCount {
  readonly database: Database;
  readonly path: string;
  readonly field: string;
  count: number;
}

export interface ScrubReport {
  /** How many records changed. */
  records: number;
  readonly stripped: FieldCount[];
  readonly suspects: (FieldCount & { signs?: PiiHint[] })[];
  readonly found: Drift;
}

export interface Scrub extends Omit<ScrubReport, 'found'> {
  /** How many of the entries that derive from PII were fixed. */
  readonly entries: number;
}

function countIn(rows: FieldCount[], source: Source, field: string, most = Infinity): FieldCount {
  const { path, pattern } = source;
  const { database } = pattern;
  let row = rows.find((it) => it.field === field && it.path === path && it.database === database);
  if (!row && rows.length >= most) return countIn(rows, source, '*');
  if (!row) rows.push((row = { database, path, field, count: 0 }));
  row.count++;
  return row;
}

export function addStripped(report: ScrubReport, source: Source, fields: readonly string[]): void {
  report.records++;
  for (const field of fields) countIn(report.stripped, source, field);
}

export function addSuspects(
  { suspects }: ScrubReport,
  source: Source,
  found: ReadonlyMap<string, ReadonlySet<PiiHint>>,
): void {
  for (const [field, signs] of found) {
    const row: (typeof suspects)[number] = countIn(suspects, source, field, MAX_SUSPECTS);
    row.signs = [...new Set([...(row.signs ?? []), ...signs])].sort();
  }
}

export function describeScrub(result: Scrub & { readonly dryRun: boolean }): string[] {
  const { records, entries, stripped, suspects, dryRun } = result;
  const lines = (rows: Scrub['suspects']): string[] =>
    table(
      rows.map(({ database, path, field, count, signs = [] }) => [
        ...[database, path, field, counted(count, 'record')],
        signs.map((sign) => (sign === 'name' ? 'named like PII' : `holds ${sign}`)).join(', '),
      ]),
      '  ',
    );
  const [scrubbed, fixed] = dryRun ? ['Would scrub', 'fix'] : ['Scrubbed', 'fixed'];
  return [
    `${scrubbed} ${counted(records, 'record')}, and ${fixed} ${counted(entries, 'entry', 'entries')}.`,
    ...lines(stripped),
    ...(suspects.length === 0
      ? ['No undeclared field looks like PII.']
      : [
          'These undeclared fields look like PII. To remove one, declare it with pii() and scrub again.',
          ...lines(suspects),
        ]),
  ];
}
