/** The text that is hashed for a value. Stored hashes depend on it, so it is a stored format. */

const DIGITS_AND_PUNCTUATION = /^\+?[\d\s()./-]+$/;
const BYTE = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const YEAR = String.raw`(?:1[89]|20)\d\d`;
const DAY_OR_MONTH = String.raw`(?:0?[1-9]|[12]\d|3[01])`;
const BETWEEN = String.raw`(?:[./-] ?| )`;

const DATE = new RegExp(
  `^(?:${DAY_OR_MONTH}${BETWEEN}){2}(?:${YEAR}|\\d\\d)$|^${YEAR}(?:${BETWEEN}${DAY_OR_MONTH}){2}\\.?$`,
);

/** Phone numbers that look like one of the forms below. */
const DOTTED_PHONE =
  /^\+\d{1,3}\.\d{7,}$|^0[1-9]\d*\.\d{4,}$|^\d{3}\.\d{4}(?:\d{3})?$|^\d\d(?:\.\d\d){2,}$/;

/** Numbers whose meaning changes when their punctuation moves. */
const PUNCTUATION_MATTERS = [
  /^-/, // negative
  /^\+?\d*\.\d+$/, // decimal
  /^\+?\d+\.\d{2,}[ /]+-?\d+\.\d+$/, // coordinates
  new RegExp(String.raw`^${BYTE}(?:\.${BYTE}){3}(?:/\d\d?)?$`), // IP address
  /^[1-9]\d*(?:\.\d+)*\.\d(?:\.\d+)*$/, // version
];

/** Shorter numbers are seldom phone numbers, and `1-23` is not `12-3`. */
const MIN_PHONE_DIGITS = 7;
const SHORT_PHONE = /^\+|^\d{2,}(?: \d{2,})+$|^\d\d(?:[/-]\d\d)+$/;

/**
 * Letter case, width and spacing do not tell two values apart, and neither does the punctuation of a
 * phone or card number. A date is padded with zeros first, so `1/11/1990` is not `11/1/1990`.
 */
export function normalise(value: unknown): string {
  if (typeof value === 'number') return JSON.stringify(value);
  const text = (typeof value === 'string' ? value : JSON.stringify(value))
    .normalize('NFKC')
    .toLowerCase()
    .trim()
    .replace(/\s+/g, ' ');
  if (!DIGITS_AND_PUNCTUATION.test(text)) return text;
  if (DATE.test(text)) return text.replace(/(\d+)\D*/g, (_, part: string) => part.padStart(2, '0'));
  const digits = text.replace(/[^\d+]/g, '');
  if (DOTTED_PHONE.test(text)) return digits;
  if (text.length < 100 && PUNCTUATION_MATTERS.some((form) => form.test(text))) return text;
  return digits.length >= MIN_PHONE_DIGITS || SHORT_PHONE.test(text) ? digits : text;
}
