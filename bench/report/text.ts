/** A report as Markdown, aligned so that it also reads well in a terminal. */
import type { Database } from '../../functions/toolkit/model/path.js';
import { CONTENDERS } from '../app/functions/src/layout.js';
import type { JudgedRow } from '../row.js';
import { WRITES_PER_DAY, type Forecast } from './bill.js';
import type { Report } from './report.js';

export const DATABASES: readonly [Database, title: string][] = [
  ['realtime', 'Realtime Database'],
  ['firestore', 'Firestore'],
];

/** A load average above this means that other programs were using the machine. */
const BUSY_LOAD = 2;

/** Three significant digits, or all those before the point. */
export function figure(value: number): string {
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

function table(head: readonly string[], body: readonly (readonly string[])[]): string {
  const widths = head.map((_, at) => Math.max(...[head, ...body].map((it) => it[at]?.length ?? 0)));
  return [head, widths.map((width) => '-'.repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`)
    .join('\n');
}

function amount(value: number, unit?: string): string {
  return figure(value) + (unit === undefined || unit === '×' ? (unit ?? '') : ` ${unit}`);
}

function cellsOf(row: JudgedRow): string[] {
  const { unit, ratio, target, met } = row;
  return [
    row.measure,
    ...CONTENDERS.map((who) => (row[who] === undefined ? '' : amount(row[who], unit))),
    ratio === undefined || unit === '×' || (row.firebreak === 0 && target) ? '' : figure(ratio),
    target ? `${target.of === 'ratio' ? 'ratio ' : ''}≤ ${figure(target.atMost)}` : '',
    target ? (met ? 'met' : 'MISSED') : '',
  ];
}

export function resultsText({ rows }: Report): string {
  const head = ['measure', 'Firebreak', 'careful trigger', 'ratio', 'target', 'result'];
  return DATABASES.flatMap(([database, title]) => {
    const own = rows.filter((row) => row.database === database);
    return own.length > 0 ? [`### ${title}`, table(head, own.map(cellsOf))] : [];
  }).join('\n\n');
}

/** Counts stand side by side. A time is given as a ratio, since only that carries over. */
function comparison({ firebreak, baseline = NaN, unit, ratio = NaN, met }: JudgedRow): string {
  const text = unit
    ? `${figure(ratio)} times`
    : `${figure(firebreak)}, against ${figure(baseline)}`;
  return met === false ? `${text} (target missed)` : text;
}

/** The short table, with a column for each database. What has gone wrong comes before any cost. */
export function headlineText({ rows }: Report): string {
  const chosen = rows.filter(({ headline }) => headline);
  const all = [...new Set(chosen.map(({ measure }) => measure))];
  const measures = [...new Set([...all.filter((it) => it.startsWith('wrong')), ...all])];
  const body = measures.map((measure) => [
    measure,
    ...DATABASES.map(([database]) => {
      const row = chosen.find((it) => it.measure === measure && it.database === database);
      return row ? comparison(row) : '';
    }),
  ]);
  return table(['Firebreak against a careful trigger', ...DATABASES.map(([, it]) => it)], body);
}

/** A line for each target that was missed. */
export function missedText({ rows }: Report): string {
  const lines = DATABASES.flatMap(([database, title]) =>
    rows.flatMap(({ measure, firebreak, unit, ratio = NaN, target, ...row }) => {
      if (!target || row.met || row.database !== database) return [];
      const got = target.of === 'ratio' ? `${figure(ratio)} times` : amount(firebreak, unit);
      return [`- ${title}, ${measure}: ${got}, where the target is ${figure(target.atMost)}.`];
    }),
  );
  return lines.join('\n') || 'This run missed no target.';
}

/** The sizes and rounds of the run, by the names that `--set` takes. */
export function sizesText({ sizes }: Report): string {
  const all = Object.entries(sizes).map(([name, size]) => `\`${name}\` ${figure(size)}`);
  return `The sizes and rounds of this run: ${all.join(', ')}.`;
}

function dollars({ dollarsPerMonth: amount }: Forecast): string {
  return `$${amount < 100 ? amount.toFixed(2) : figure(amount)}`;
}

function nearestLimit({ limit, shareOfLimit: share }: Forecast): string {
  return `${share >= 1 ? 'past' : 'under'} ${limit} (${figure(share * 100)}%)`;
}

export function billText({ forecasts }: Report): string {
  const body = DATABASES.flatMap(([database, title]) =>
    WRITES_PER_DAY.flatMap((writes) => {
      const own = forecasts.filter((it) => it.database === database && it.writesPerDay === writes);
      const limits = own.map(nearestLimit);
      return own.length > 0 ? [[title, figure(writes), ...own.map(dollars), ...limits]] : [];
    }),
  );
  const bills = ['Firebreak', 'careful trigger'];
  const head = [
    'database',
    'writes a day',
    ...bills,
    "Firebreak's first limit",
    "careful trigger's",
  ];
  return body.length > 0 ? table(head, body) : '';
}

export function summaryText({ rows, cases, date, hardware, load, quick }: Report): string {
  const judged = rows.filter(({ target }) => target);
  const minutes = cases.reduce((sum, { seconds }) => sum + seconds, 0) / 60;
  return [
    `${judged.filter(({ met }) => met).length} of ${judged.length} targets met.`,
    `One run of ${minutes.toFixed(1)} minutes on ${date}: ${hardware}.`,
    ...(load > BUSY_LOAD
      ? [`The machine was busy, with a load of ${figure(load)} per core, so the times are rough.`]
      : []),
    ...(quick ? ['A quick run has small sizes, and its times mean little.'] : []),
    ...cases.flatMap(({ name, error }) => (error ? [`FAILED ${name}: ${error}`] : [])),
  ].join('\n');
}
