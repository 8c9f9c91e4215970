import type { Problem } from '../../functions/toolkit/derive/parse.js';

/** One record of a file. With problems, its value must not be stored. */
export interface Row {
  /** Where it starts, from 1. */
  readonly line: number;
  /** How many characters it takes in the file. */
  readonly size: number;
  readonly value?: unknown;
  /** The keys of its maps are spelled as a database stores them. */
  readonly storedKeys?: boolean;
  readonly problems?: readonly Problem[];
}

/** A file whose layout is known. */
export interface Table {
  readonly format: 'csv' | 'json' | 'jsonl';
  /** Set for CSV, where every value is text. */
  readonly delimiter?: string;
  /** Reads the file from its start, on each call. */
  rows(): Iterable<Row>;
}

/** No database stores a record this long, so no more of one is kept in memory. */
export const MAX_ROW_SIZE = 4 * 2 ** 20;
export const TOO_LONG = `It is longer than ${MAX_ROW_SIZE} characters`;

export function badRow(line: number, reason: string, field = ''): Row {
  return { line, size: 0, problems: [{ field, reason }] };
}
