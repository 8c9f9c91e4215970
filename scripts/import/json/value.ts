/** Parses one record. Unlike `JSON.parse`, this loses no digit and no repeated key, and quotes nothing. */
import { visit } from 'jsonc-parser';
import { put } from '../../../functions/toolkit/derive/values.js';
import type { Data } from '../../../functions/toolkit/derive/values.js';

/** The same limit on nesting as the ingest endpoint has. */
const MAX_DEPTH = 31;

export class JsonFlaw {
  constructor(
    readonly reason: string,
    /** The last key of the record itself before the flaw. */
    readonly key: string,
    /** Counted from the record's first line, which is 0. */
    readonly line = 0,
  ) {}
}

/** A whole number that a double cannot hold comes as its text. Comments and trailing commas pass. */
export function parseJson(text: string): unknown {
  const root: unknown[] = [];
  const open: (Data | unknown[])[] = [root];
  let [key, outerKey] = ['', ''];
  const fail = (reason: string, line: number): never => {
    throw new JsonFlaw(reason, outerKey, line);
  };
  const add = (value: unknown): void => {
    const parent = open.at(-1) ?? root;
    if (Array.isArray(parent)) parent.push(value);
    else put(parent, key, value);
  };
  const begin = (container: Data | unknown[], line: number): void => {
    if (open.length > MAX_DEPTH) fail(`It is nested over ${MAX_DEPTH} levels deep`, line);
    add(container);
    open.push(container);
  };
  try {
    visit(
      text,
      {
        onObjectBegin: (_offset, _length, line) => begin({}, line),
        onArrayBegin: (_offset, _length, line) => begin([], line),
        onObjectEnd: () => void open.pop(),
        onArrayEnd: () => void open.pop(),
        onObjectProperty(name, _offset, _length, line) {
          key = name;
          if (open.length === 2) outerKey = name;
          if (Object.hasOwn(open.at(-1) ?? root, name)) fail('A key is given twice', line);
        },
        onLiteralValue(value: unknown, offset, length) {
          const large = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
          const written = large ? text.slice(offset, offset + length) : '';
          add(large && (/^-?\d+$/.test(written) || !Number.isFinite(value)) ? written : value);
        },
        onError: (_code, _offset, _length, line) => fail('It is not valid JSON', line),
      },
      { allowTrailingComma: true },
    );
  } catch (error) {
    if (error instanceof JsonFlaw) return error;
    throw error;
  }
  return root[0];
}
