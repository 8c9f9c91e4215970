import { get, isData, put } from '../../../functions/toolkit/derive/values.js';
import type { Data } from '../../../functions/toolkit/derive/values.js';
import { UsageError } from '../../usage-error.js';
import { inputShape } from '../names.js';
import type { Reading } from '../reading.js';
import { badRow } from '../row.js';
import type { Row, Table } from '../row.js';
import type { TextFile } from '../text/file.js';
import { cellsOf } from './cells.js';
import { columnsOf } from './columns.js';
import type { Column } from './columns.js';
import { findHeader, isBlank } from './header.js';

const TOTAL = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt|totale|totaal|suma|итого|合計|合计):?$/i;
/** `="007"`, which exports write so that a spreadsheet keeps the leading zeros. */
const FORMULA_TEXT = /^="([^"]*)"$/;

function isTotals(cells: readonly string[]): boolean {
  const [label = '', ...rest] = cells.filter((cell) => cell !== '');
  return TOTAL.test(label) && !rest.some((cell) => /\p{L}/u.test(cell));
}

function recordOf(columns: readonly Column[], cells: readonly string[]): Data {
  const record: Data = {};
  for (const { index, steps } of columns) {
    let parent = record;
    for (const step of steps.slice(0, -1)) {
      if (!isData(get(parent, step))) put(parent, step, {});
      parent = parent[step] as Data;
    }
    const cell = cells[index] ?? '';
    put(parent, steps.at(-1) ?? '', cell.startsWith('=') ? cell.replace(FORMULA_TEXT, '$1') : cell);
  }
  return record;
}

export function csvTable(file: TextFile, reading: Reading): Table {
  const { source, options, mappings, notes } = reading;
  const input = inputShape(source);
  const header = findHeader(file.head, input, mappings, options.delimiter);
  if (!header) {
    throw new UsageError(
      `None of its first rows is a header that names any of ${[...input.fields.keys()].join(', ')}. ` +
        'Add one, or pass --column FIELD=HEADER, --delimiter or --format.',
    );
  }
  const { delimiter, names, usualWidth } = header;
  if (header.titled)
    notes.add(`The header is on line ${header.line}. What is above it is skipped.`);
  const columns = columnsOf(reading, header);
  const named = names.findLastIndex((name) => name !== '') + 1;
  const unnamed = [...names.keys()].filter((index) => names[index] === '');

  function rowOf(line: number, cells: readonly string[]): Row {
    // One cell more or less than its neighbours means that a row's values have shifted.
    const padded = cells.length === usualWidth && cells.length >= named;
    if (cells.length !== names.length && !(padded && isBlank(cells.slice(names.length)))) {
      const hint = cells.length > names.length ? '. Quote a value that holds the delimiter' : '';
      return badRow(
        line,
        `It has ${cells.length} cells, but the header has ${names.length}${hint}`,
      );
    }
    const stray = unnamed.find((index) => cells[index]);
    if (stray !== undefined) notes.add(`Column ${stray + 1} has no header, and is left out.`);
    const size = cells.reduce((sum, cell) => sum + cell.length, 0);
    return { line, size, value: recordOf(columns, cells) };
  }

  function* rows(from: number): Generator<Row> {
    let last: { row: Row; cells: readonly string[] } | undefined;
    for (const next of cellsOf(file.chunks(), delimiter)) {
      const cells = 'cells' in next ? next.cells : [next.flaw];
      if (next.line <= from || isBlank(cells)) continue;
      if (names.every((name, index) => name === cells[index])) {
        notes.add('The header comes again further down, and is skipped there.');
        continue;
      }
      if (last) yield last.row;
      last = {
        cells,
        row: 'flaw' in next ? badRow(next.line, next.flaw) : rowOf(next.line, cells),
      };
    }
    if (last && isTotals(last.cells)) {
      yield badRow(last.row.line, 'It looks like a row of totals. If it is a record, move it up');
    } else if (last) yield last.row;
  }

  return { format: 'csv', delimiter, rows: () => rows(header.line) };
}
