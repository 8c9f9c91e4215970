import { valueKeyOf } from '../../../functions/toolkit/derive/record-input.js';
import { get, isData, put } from '../../../functions/toolkit/derive/values.js';
import { decodeKey } from '../../../functions/toolkit/model/key.js';
import { UsageError } from '../../usage-error.js';
import { inputShape, spelled } from '../names.js';
import type { Reading } from '../reading.js';
import { badRow, TOO_LONG } from '../row.js';
import type { Row, Table } from '../row.js';
import type { TextFile } from '../text/file.js';
import { linesOf } from '../text/lines.js';
import { layoutOf } from './layout.js';
import type { Step } from './layout.js';
import { Scanner } from './scanner.js';
import { JsonFlaw, parseJson } from './value.js';

type Ids = readonly (readonly [param: string, id: string])[];

const CUT_SHORT = 'The file ends before its brackets close, so records may be missing';

function rowOf({ source }: Reading, line: number, text: string | undefined, ids: Ids = []): Row {
  if (text === undefined) return badRow(line, `${TOO_LONG}, or its brackets do not close`);
  const value = parseJson(text.trimEnd());
  if (value instanceof JsonFlaw) {
    const last = line + text.trimEnd().split('\n').length - 1;
    const extent = last > line ? `. Lines ${line} to ${last} are left out` : '';
    const field = spelled(value.key, inputShape(source).fields.keys());
    return badRow(line + value.line, value.reason + extent, field);
  }
  // Under the keys of its whole path, a scalar or a map stands as the database holds it.
  const valueKey = valueKeyOf(source);
  if (valueKey !== undefined && ids.length > 0 && ids.length === source.pattern.params.length) {
    const input = { ...Object.fromEntries(ids), [valueKey]: value };
    return { line, size: text.length, value: input, storedKeys: true };
  }
  for (const [param, id] of isData(value) ? ids : []) {
    const own = get(value, param) ?? id;
    if (typeof own === 'object' || String(own) !== id) {
      return badRow(line, 'It differs from the key that the record stands under', param);
    }
    if (isData(value)) put(value, param, id);
  }
  return { line, size: text.length, value, storedKeys: ids.length > 0 };
}

export function jsonLinesTable(file: TextFile, reading: Reading): Table {
  function* rows(): Generator<Row> {
    let line = 0;
    for (const text of linesOf(file.chunks())) {
      line++;
      const record = text?.trim().replace(/,$/, '');
      if (record === undefined) yield badRow(line, TOO_LONG);
      else if (!/^(?:$|\/\/|```)/.test(record)) yield rowOf(reading, line, record);
    }
  }
  return { format: 'jsonl', rows };
}

export function jsonTable(file: TextFile, reading: Reading): Table {
  const layout = layoutOf(file.head, reading);
  const keys = layout.flatMap((step) => ('key' in step ? [step.key] : []));
  let found = keys.length === 0;

  function* walk(
    scanner: Scanner,
    steps: readonly Step[],
    ids: Ids,
    inList: boolean,
  ): Generator<Row> {
    const [step, ...rest] = steps;
    const opening = scanner.next();
    if (!step || (opening !== '[' && opening !== '{')) {
      yield rowOf(reading, scanner.line, scanner.take(inList), ids);
      return;
    }
    found ||= 'param' in step;
    scanner.step();
    for (let next = scanner.next(); next !== (opening === '[' ? ']' : '}'); next = scanner.next()) {
      if (next === '') {
        if (steps === layout) yield badRow(scanner.line, CUT_SHORT);
        return;
      }
      if (opening === '[') {
        yield* walk(scanner, [], ids, true);
        continue;
      }
      const { line } = scanner;
      const key = parseJson(scanner.take() ?? '');
      if (typeof key !== 'string' || scanner.next() !== ':') {
        yield badRow(line, 'It is not valid JSON: a key is expected');
        continue;
      }
      scanner.step();
      if ('param' in step)
        yield* walk(scanner, rest, [...ids, [step.param, decodeKey(key)]], false);
      else if (key === step.key) yield* walk(scanner, rest, ids, false);
      else {
        reading.notes.add(
          `Only what stands under ${keys.join('/')} is read. For other records, pass --records.`,
        );
        scanner.next();
        scanner.take();
      }
    }
    scanner.step();
  }

  function* rows(): Generator<Row> {
    const scanner = new Scanner(file.chunks());
    try {
      while (scanner.next() !== '') yield* walk(scanner, layout, [], layout.length === 0);
    } finally {
      scanner.close();
    }
    if (!found) throw new UsageError(`It has no records under ${keys.join('/')}. Check --records.`);
  }
  return { format: 'json', rows };
}
