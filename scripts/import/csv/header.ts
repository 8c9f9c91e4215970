/** Finds the delimiter and the header: those that name the most of the source's fields. */
import type { ObjectShape } from '../../../functions/toolkit/model/shape.js';
import { fold, stepsTo } from '../names.js';
import type { Mapping } from '../names.js';
import { cellsOf } from './cells.js';

export interface Header {
  readonly delimiter: string;
  readonly line: number;
  readonly names: readonly string[];
  /** How many cells most of the first rows have. */
  readonly usualWidth: number;
  /** Whether other lines, such as a title, come before the header. */
  readonly titled: boolean;
}

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_ROWS = 100;

export function isBlank(cells: readonly string[]): boolean {
  // Some exports end in a DOS end-of-file mark, and text from a chat comes within a code fence.
  // eslint-disable-next-line no-control-regex
  return /^[\s\x1a\0]*$|^```\w*$/.test(cells.join(''));
}

function commonest(widths: readonly number[]): number {
  const count = (width: number): number => widths.filter((it) => it === width).length;
  return widths.reduce((best, it) => (count(it) > count(best) ? it : best), widths[0] ?? 0);
}

export function findHeader(
  head: string,
  input: ObjectShape,
  mappings: readonly Mapping[],
  given: string | undefined,
): Header | undefined {
  const declared = given ?? /^"?sep=([^"\n])/i.exec(head)?.[1];
  const mapped = new Set(mappings.map(({ header }) => fold(header)));
  const isKnown = (name: string): boolean => mapped.has(fold(name)) || !!stepsTo(input, name);
  let best: { header: Header; score: number } | undefined;
  for (const delimiter of declared ? [declared] : DELIMITERS) {
    const rows: { line: number; cells: readonly string[] }[] = [];
    for (const row of cellsOf([head], delimiter)) {
      if ('cells' in row && !isBlank(row.cells) && rows.push(row) === MAX_ROWS) break;
    }
    const usualWidth = commonest(rows.map(({ cells }) => cells.length).reverse());
    for (const [index, { line, cells }] of rows.entries()) {
      const known = new Set(cells.filter(isKnown)).size;
      // A source that takes any field may name none, and its header is the first full row.
      const full = cells.length === usualWidth && !cells.includes('');
      const score = known + (full && (known > 0 || input.open) ? 1 - 1 / (1 + usualWidth) : 0);
      if (score <= (best?.score ?? 0)) continue;
      best = { header: { delimiter, line, names: cells, usualWidth, titled: index > 0 }, score };
    }
  }
  return best?.header;
}
