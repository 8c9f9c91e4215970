import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { chartOf } from './chart.js';
import type { Report } from './report.js';
import { billText, headlineText, missedText, resultsText, sizesText, summaryText } from './text.js';

const PAGE = fileURLToPath(new URL('../../docs/benchmarks.md', import.meta.url));
const README = fileURLToPath(new URL('../../README.md', import.meta.url));
const CHART = fileURLToPath(new URL('../../docs/benchmarks.svg', import.meta.url));

/** Replaces what stands between `<!-- NAME -->` and `<!-- /NAME -->`. */
export function fill(page: string, name: string, content: string): string {
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const [start, end] = [page.indexOf(open), page.indexOf(close)];
  if (start === -1 || end < start) throw new Error(`The page lacks ${open} followed by ${close}.`);
  return `${page.slice(0, start)}${open}\n\n${content}\n\n${page.slice(end)}`;
}

async function rewrite(file: string, parts: Readonly<Record<string, string>>): Promise<void> {
  let text = readFileSync(file, 'utf8');
  for (const [name, content] of Object.entries(parts)) text = fill(text, name, content);
  writeFileSync(file, await format(text, { ...(await resolveConfig(file)), filepath: file }));
}

/** By file, the text for each pair of markers in it. */
export function partsOf(report: Report): Record<string, Record<string, string>> {
  const figures = headlineText(report);
  return {
    [PAGE]: {
      figures,
      summary: summaryText(report),
      missed: missedText(report),
      results: resultsText(report),
      bill: billText(report),
      sizes: sizesText(report),
    },
    [README]: { figures },
  };
}

/** Puts a run's figures into docs/benchmarks.md and the README, and draws the chart. */
export async function writePage(report: Report): Promise<void> {
  for (const [file, parts] of Object.entries(partsOf(report))) await rewrite(file, parts);
  writeFileSync(CHART, chartOf(report.rows));
}
