/** Text as the detectors read it: one spelling for each digit, space and dash. */

/** From `start` up to, but without, `end`, in UTF-16 units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Stands for something that is already dealt with. No detector matches it or reads across it. */
export const GAP = '\ufffc';

/** As JSON writes them. JSON within JSON doubles the backslash. */
const ESCAPE = /\\{1,2}u[\dA-Fa-f]{4}|\\[bfnrt"/\\]/;
/** A placeholder, an escape, the plus sign of a number in a URL, or a unit that is not plain ASCII. */
const TO_FOLD = new RegExp(
  String.raw`\[(?:email|phone|card|iban)\]|${ESCAPE.source}|%2[Bb](?=\d{8})|[^\n -~]`,
  'g',
);
const INVISIBLE = /[\p{Cf}\p{Variation_Selector}]/u;
const DIGIT = /\p{Nd}/u;

function foldUnit(unit: string): string {
  const code = unit.charCodeAt(0);
  if (code >= 0xff01 && code <= 0xff5e) return String.fromCharCode(code - 0xfee0);
  if (/\p{Zs}/u.test(unit)) return ' ';
  if (/[\p{Pd}\u2212\u2043\u30fc\uff70]/u.test(unit)) return '-';
  if (/[\u00b7\u2022\u2027\u30fb]/.test(unit)) return '.';
  if (!DIGIT.test(unit)) return INVISIBLE.test(unit) ? '' : unit;
  // Unicode keeps each script's digits in a row, from zero to nine.
  let zero = code;
  while (DIGIT.test(String.fromCharCode(zero - 1))) zero--;
  return String((code - zero) % 10);
}

function foldMatch(found: string): string {
  if (found.startsWith('[')) return GAP;
  if (found.startsWith('%')) return '+';
  if (!found.startsWith('\\')) return foldUnit(found);
  return foldUnit(JSON.parse(`"${found.replace(/^\\\\u/, '\\u')}"`) as string);
}

/**
 * Each placeholder, and each of the ordered spans `taken`, becomes one GAP, so a text reads the same
 * before and after its spans are replaced. `starts` and `ends` give each unit's place in `text`, so
 * an escape is replaced whole or not at all.
 */
export function fold(
  text: string,
  taken: readonly Span[],
): { folded: string; starts: Uint32Array; ends: Uint32Array } {
  const starts = new Uint32Array(text.length);
  const ends = new Uint32Array(text.length);
  const known = new Map<string, string>();
  let folded = '';
  let at = 0;
  const put = (units: string, next: number): void => {
    for (let index = 0; index < units.length; index++) {
      starts[folded.length + index] = at + index;
      ends[folded.length + index] = index === units.length - 1 ? next : at + index + 1;
    }
    folded += units;
    at = next;
  };
  for (const { start, end } of [...taken, { start: text.length, end: text.length }]) {
    const from = at;
    for (const { 0: found, index } of text.slice(from, start).matchAll(TO_FOLD)) {
      put(text.slice(at, from + index), from + index);
      const unit = known.get(found) ?? foldMatch(found);
      known.set(found, unit);
      put(unit, at + found.length);
    }
    put(text.slice(at, start), start);
    if (end > start) put(GAP, end);
  }
  return { folded, starts, ends };
}

/** The text with what `replacement` gives in place of each of the ordered spans. */
export function replaceSpans<Found extends Span>(
  text: string,
  spans: readonly Found[],
  replacement: (span: Found) => string,
): string {
  let result = '';
  let at = 0;
  for (const span of spans) {
    result += text.slice(at, span.start) + replacement(span);
    at = span.end;
  }
  return result + text.slice(at);
}

/** The text, at the same length, with the ordered spans hidden. */
export function hide(text: string, spans: readonly Span[]): string {
  return replaceSpans(text, spans, ({ start, end }) => GAP.repeat(end - start));
}
