/**
 * Tells which sums can never hold a fraction, and so need no rounding. One record's amount cannot
 * tell: adding 1 to 0.14 also leaves an error. So this looks at the function and the schema, and says
 * yes only for plain arithmetic on fields that are declared as integers. A no costs one read.
 */
import { findField } from '../../grants/field-path.js';
import type { Shape } from '../../model/shape.js';
import type { Source } from '../../model/source.js';
import type { Tally } from './total.js';

/** `(vote) => …` or `({ stars }) => …` */
const ARROW = /^\(?\s*(?:([\w$]+)|\{([\w$\s,]*)\})\s*\)?\s*=>(.*)$/s;
/** A name, a number, or a path such as `vote.score?.stars`. */
const TERM = /[\w$]+(?:\??\.[\w$]+)*/g;
/** `vote.kind === 'up'` gives a boolean, whatever the field holds. */
const TEXT_TEST = new RegExp(`${TERM.source}\\s*[!=]==\\s*(['"])[\\w -]*\\1(?=\\s*\\?)`, 'g');
/** What may stand between the terms. None of it makes a fraction of integers. */
const OPERATORS = /^[\s()+\-*?:|&!]*$/;

function holdsNoFraction(shape: Shape | undefined): boolean {
  if (!shape || shape.admits !== 'declared') return false;
  if (shape.kind === 'enum') return shape.values.every(Number.isInteger);
  return shape.kind === 'boolean' || (shape.kind === 'number' && shape.integer);
}

function isWholeField(source: Source, path: readonly string[]): boolean {
  if (path.length === 0) return holdsNoFraction(source.recordShape);
  const isLength = path.at(-1) === 'length';
  if (isLength && findField(source, path.slice(0, -1).join('.'))?.shape.kind === 'list')
    return true;
  return holdsNoFraction(findField(source, path.join('.'))?.shape);
}

function givesWholeNumbers(source: Source, amount: Tally['sums'][string]): boolean {
  const [, record, destructured = '', text] = ARROW.exec(String(amount)) ?? [];
  if (text === undefined) return false;
  const body = text.replace(TEXT_TEST, '0');
  if (body.includes('**') || !OPERATORS.test(body.replace(TERM, ''))) return false;
  const names = destructured.split(',').map((name) => name.trim());
  return (body.match(TERM) ?? []).every((term) => {
    if (/^\d+$/.test(term)) return true;
    const path = term.split(/\??\./);
    if (path[0] === record) return isWholeField(source, path.slice(1));
    return names.includes(path[0] as string) && isWholeField(source, path);
  });
}

const known = new WeakMap<Tally, boolean>();

/** Whether every sum of the total is sure to be a whole number. That is so if it has none. */
export function hasOnlyWholeSums(tally: Tally): boolean {
  const whole =
    known.get(tally) ?? Object.values(tally.sums).every((it) => givesWholeNumbers(tally.from, it));
  known.set(tally, whole);
  return whole;
}
