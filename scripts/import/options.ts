import { InvalidArgumentError, Option } from 'commander';
import type { Command } from 'commander';
import iconv from 'iconv-lite';

/** How to read a file. Each option decides something that a file can leave ambiguous. */
export interface ReadOptions {
  readonly format?: 'csv' | 'json' | 'jsonl';
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly records?: string;
  readonly column?: readonly (readonly [field: string, header: string])[];
  readonly idPrefix?: string;
  readonly decimal?: 'point' | 'comma';
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd';
  readonly dateNumbers?: 'milliseconds' | 'seconds' | 'excel';
  readonly yearsFrom?: number;
  readonly timeZone?: string;
  readonly listSeparator?: string;
}

function expect(holds: boolean, expected: string): asserts holds {
  if (!holds) throw new InvalidArgumentError(`Give ${expected}.`);
}

function encoding(name: string): string {
  expect(iconv.encodingExists(name), 'an encoding such as utf-8, windows-1250 or shift_jis');
  return name;
}

function separator(given: string): string {
  const text = given === 'tab' || given === '\\t' ? '\t' : given;
  expect(/^[^"\r\n]$/u.test(text), 'one character other than a quote, or the word tab');
  return text;
}

function column(pair: string, earlier: ReadOptions['column'] = []): ReadOptions['column'] {
  const [, field, header] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
  expect(field !== undefined && header !== undefined, 'FIELD=HEADER, such as "name=Full name"');
  return [...earlier, [field.trim(), header.trim()]];
}

function year(text: string): number {
  expect(/^[12]\d{3}$/.test(text), 'a year, such as 1950');
  return Number(text);
}

function timeZone(name: string): string {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError('Give UTC, or a zone such as Europe/Berlin.');
  }
}

export function addReadOptions(command: Command): Command {
  const oneOf = (flags: string, help: string, choices: string): Option =>
    new Option(flags, help).choices(choices.split(' '));
  return command
    .addOption(oneOf('--format <name>', 'the format of the file', 'csv json jsonl'))
    .option('--encoding <name>', 'its encoding, such as windows-1250', encoding)
    .option('--delimiter <character>', 'what separates the cells of a CSV row', separator)
    .option('--records <path>', 'where a JSON file keeps its records, such as data/items')
    .option('--column <field=header>', 'read a field from this column or key; repeatable', column)
    .option('--id-prefix <text>', 'give records that lack an id this text and their position')
    .addOption(oneOf('--decimal <mark>', 'the decimal mark', 'point comma'))
    .addOption(oneOf('--date-order <order>', 'the order of day, month and year', 'dmy mdy ymd'))
    .addOption(
      oneOf('--date-numbers <unit>', 'what a number means as a date', 'milliseconds seconds excel'),
    )
    .option('--years-from <year>', 'the earliest year that two digits stand for', year)
    .option('--time-zone <zone>', 'the zone of times that name none', timeZone)
    .option('--list-separator <character>', 'what separates a list within a cell', separator);
}
