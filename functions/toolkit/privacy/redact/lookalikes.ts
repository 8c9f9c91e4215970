/** Numbers whose form alone says that they are not phone numbers. */
import { GAP } from './folded.js';

const YEAR = '(?:19|20)\\d\\d';
const DAY = '(?:0?[1-9]|[12]\\d|3[01])';
const MONTH = '(?:0?[1-9]|1[0-2])';
const BYTE = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
/** A day and a month in either order, or a month and a year. */
const SHORT_DATE = String.raw`${DAY}[./](?:${YEAR}|\d\d?(?:[./](?:${YEAR}|\d\d))?)`;

const FORMS = [
  String.raw`${YEAR}([./-])${MONTH}\1${DAY}(?:[T_-]\d{2,6})?`,
  String.raw`${DAY}([./-] ?)${DAY}\2${YEAR}`,
  String.raw`(?<!\d )(?:${DAY} ${MONTH} ${YEAR}|${YEAR} ${MONTH} ${DAY})(?! \d)`,
  String.raw`${YEAR} ?[/-] ?${YEAR}`,
  String.raw`${SHORT_DATE}\.? ?- ?${SHORT_DATE}`,
  String.raw`${DAY}/${DAY}(?:(?: | / )${DAY}/${DAY}){1,9}`,
  String.raw`[0-2]?\d(?::[0-5]\d){1,2}(?:[.,]\d{1,9})?(?: ?[+-]\d\d:?\d\d)?`,
  String.raw`[0-2]?\d\.[0-5]\d ?- ?[0-2]?\d\.[0-5]\d`,
  String.raw`(?<!\d )(?:0[6-9]|1[0-2])[03]0 ?- ?(?:1[2-9]|2[0-3])[03]0(?! \d)`,
  String.raw`${BYTE}(?:\.${BYTE}){3}(?:[:/]\d{1,5})?`,
  String.raw`\d{1,3}(?:,\d{3}){1,6}(?:\.\d{1,9})?`,
  // An ISBN, and the limits of a 32-bit integer.
  String.raw`97[89](?:[ -]?\d){10}`,
  String.raw`\d-\d{2,7}-\d{1,6}-[\dX]`,
  '214748364[78]',
];
const LOOKALIKE = new RegExp(String.raw`(?<!\d\.?|\+)(?:${FORMS.join('|')})(?!\.?\d)`, 'g');
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const DEGREES = String.raw`[+-]?(?:1[0-7]\d|[1-9]?\d)\.\d{3,8}`;
const COORDINATES = new RegExp(String.raw`(?<![\d.])${DEGREES}(?:, ?| )${DEGREES}(?!\.?\d)`, 'g');

const hidden = (found: string): string => GAP.repeat(found.length);

/** Hides what is no IBAN, card or phone number even with a plus sign. The length stays the same. */
export function hideUuidsAndPlaces(text: string): string {
  return text.replace(UUID, hidden).replace(COORDINATES, hidden);
}

/** Hides dates, times, addresses of hosts and the like. The length stays the same. */
export function hideLookalikes(text: string): string {
  return text.replace(LOOKALIKE, (found: string, _first, _second, start: number) => {
    // In 06-12-05-2019 or 030-1987-2004, what looks like a date is the tail of a longer number.
    const tail = /(?:^|[^\d./:-])\d{1,4}-$/.test(text.slice(Math.max(0, start - 6), start));
    return tail ? found : hidden(found);
  });
}
