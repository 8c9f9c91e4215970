/** Splits CSV into rows of cells. A stray quote affects only its own line, not the lines after it. */
import { CsvError, parse } from 'csv-parse/sync';
import type { Options } from 'csv-parse/sync';
import { MAX_ROW_SIZE, TOO_LONG } from '../row.js';
import { linesOf } from '../text/lines.js';

export type Cells = { readonly line: number } & (
  { readonly cells: readonly string[] } | { readonly flaw: string }
);

const BLOCK_SIZE = 2 ** 14;
const UNCLOSED = 'A quote opens and is not closed. Within quotes, write a quote twice';

/** The rows before the first error, and its code. */
function attempt(lines: readonly string[], options: Options): { rows: string[][]; code?: string } {
  const text = `${lines.join('\n')}\n`;
  try {
    return { rows: parse(text, options) };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const to = Number(error.records);
    return { rows: to > 0 ? parse(text, { ...options, to }) : [], code: error.code };
  }
}

/** One line, with its stray quotes taken as text. Trimming would refuse `"Bob" Smith`. */
function leniently(line: string, options: Options): string[] | undefined {
  const read = (trim: boolean): string[] | undefined =>
    attempt([line], { ...options, trim, relax_quotes: true }).rows[0];
  return read(true) ?? read(false)?.map((cell) => cell.trim());
}

function heightOf(cells: readonly string[]): number {
  return cells.reduce((sum, it) => sum + (it.includes('\n') ? it.split('\n').length - 1 : 0), 1);
}

export function* cellsOf(chunks: Iterable<string>, delimiter: string): Generator<Cells> {
  const options = { delimiter, record_delimiter: '\n', trim: true, relax_column_count: true };
  let pending: string[] = [];
  let line = 1;

  /** Leaves in `pending` only a row whose quote may yet close. */
  function* drain(more: boolean): Generator<Cells> {
    // After an error the window starts small, so that a file full of them takes linear time.
    for (let at = 0, window = pending.length; ;) {
      const toEnd = at + window >= pending.length;
      const { rows, code } =
        at < pending.length ? attempt(pending.slice(at, at + window), options) : { rows: [] };
      for (const cells of rows) {
        yield { line, cells };
        const height = heightOf(cells);
        line += height;
        at += height;
      }
      const open = code === 'CSV_QUOTE_NOT_CLOSED';
      if (toEnd && (!code || (open && more))) {
        pending = pending.slice(at);
        return;
      }
      if (!code || (open && !toEnd)) window *= 2;
      else {
        const cells = leniently(pending[at++] ?? '', options);
        yield cells ? { line, cells } : { line, flaw: UNCLOSED };
        line++;
        window = 1;
      }
    }
  }

  let [size, limit] = [0, BLOCK_SIZE];
  for (const text of linesOf(chunks)) {
    if (text === undefined) {
      yield* drain(false);
      yield { line: line++, flaw: TOO_LONG };
      continue;
    }
    pending.push(text);
    if ((size += text.length + 1) < limit) continue;
    yield* drain(true);
    size = pending.reduce((sum, it) => sum + it.length + 1, 0);
    if (size > MAX_ROW_SIZE) {
      yield* drain(false);
      size = 0;
    }
    limit = Math.max(BLOCK_SIZE, 2 * size);
  }
  yield* drain(false);
}
