import type { CountryCode } from 'libphonenumber-js/max';
import {
  contextOf,
  isAfterDecimalComma,
  isCalled,
  isDoubtful,
  isInCode,
  isLedUpTo,
  isOther,
  isPiece,
} from './context.js';
import { hide } from './folded.js';
import type { Span } from './folded.js';
import libraries from './libraries.cjs';
import { hideLookalikes } from './lookalikes.js';
import { formOf, isOtherForm } from './phone-forms.js';
import { scan } from './runs.js';
import type { Candidate, Grammar } from './runs.js';

const GRAMMAR: Grammar = {
  piece: /(?:\(\+? ?\d{1,6} ?\)|\((?:\+\d{1,3} |\d-)\d{1,4}\)|(?:\+ ?)?\d+(?:[.-]\d+){0,14})/g,
  joint: /^(?: {0,2}[./-]? {0,2})$/,
  minDigits: 7,
  maxDigits: 17,
};
const EXTENSION = /,? ?(?:x|ext(?:ension|n)?[.:]?|poste|ramal|доб\.?|#) ?\d{1,6}(?!\d)/iy;
const EXIT_CODE = /^\(?(?:00|011)[ .-]?(?=[1-9])/;

const DECIMAL = /^\+?\d+\.\d+$/;
const ROUND = /^\+?[1-9]\d{0,2}(?:[. ]\d{3})*[. ]000$/;
const THOUSANDS = /^[1-9]\d?(?:[. ]\d{3})+$/;
const COMPACT_TIME =
  /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:-?\d{4,6}|-\d\d)?$|^1[4-9]\d{8}(?:\d{3})?$/;
const VERSION = /^\d{1,3}\.\d\.\d+(?:\.\d+)?$|^\d{1,3}\.\d{1,3}\.\d\.\d+$/;

function withExtension(text: string, { start, end }: Span): Span {
  EXTENSION.lastIndex = end;
  return { start, end: EXTENSION.test(text) ? EXTENSION.lastIndex : end };
}

function international(text: string, candidates: Candidate[]): Candidate | undefined {
  const [longest] = candidates;
  if (!longest || /\de?$/.test(text.slice(Math.max(0, longest.start - 2), longest.start)))
    return undefined;
  const plus = /^\(?\+/.test(longest.written);
  const exit = EXIT_CODE.exec(longest.written)?.[0].replace(/\D/g, '');
  if (!plus) {
    if (!exit || isOtherForm(longest)) return undefined;
    const context = contextOf(text, longest);
    if ([isOther, isDoubtful, isPiece].some((test) => test('phone', context))) return undefined;
    if (longest.written === longest.digits && isAfterDecimalComma(context)) return undefined;
  }

  const parsed = candidates
    .filter(({ written, digits }) => !DECIMAL.test(written) || digits.length >= 11)
    .map((candidate) => ({
      candidate,
      number: libraries
        .phone()
        .parsePhoneNumberFromString(`+${candidate.digits.slice(exit?.length)}`),
    }));
  const valid = parsed.find(({ number }) => number?.isValid())?.candidate;
  // Digits left over after a valid start belong to it, unless they are a word of their own.
  if (valid && !(longest.closes && longest.digits.length - valid.digits.length === 2)) return valid;
  return (
    parsed.find(
      ({ candidate, number }) =>
        (number?.isPossible() || (plus && candidate.closes && candidate.digits.length >= 9)) &&
        (plus || candidate.written !== candidate.digits) &&
        !ROUND.test(candidate.written) &&
        !DECIMAL.test(candidate.written) &&
        !isOther('phone', { ...contextOf(text, candidate), before: '' }),
    )?.candidate ?? valid
  );
}

/** Where nearly any digits are a valid number, as in Germany, the trunk prefix is what tells. */
function isDialledIn(region: CountryCode, { written, digits, opens, closes }: Candidate): boolean {
  if (!(opens && closes) && !/\d{4}/.test(written)) return false;
  const number = libraries.phone().parsePhoneNumberFromString(digits, region);
  if (!number?.isValid()) return false;
  if (digits.endsWith(number.formatNational().replace(/\D/g, ''))) return true;
  const withCode = digits === number.number.slice(1);
  return digits.length >= 9 && (withCode || number.getType() === 'MOBILE');
}

/** As in `44 20 7946 0958`. */
function lacksOnlyPlus({ written, digits, opens, closes }: Candidate): boolean {
  const code = /^[1-9]\d{0,2}(?=[ -])/.exec(written)?.[0];
  if (!code || !opens || !closes || digits.length < 11 || !/\d{4}/.test(written)) return false;
  const number = libraries.phone().parsePhoneNumberFromString(`+${digits}`);
  return number?.countryCallingCode === code && number.isValid();
}

function isNational(text: string, candidate: Candidate, region?: CountryCode): boolean {
  const { written, digits, opens, closes } = candidate;
  if (digits.length > 15 || written.includes('+') || VERSION.test(written)) return false;
  const decimal = DECIMAL.test(written) || /\.\d+ \d+\.|^\d\.\d+ /.test(written);
  if (decimal && !/^0[1-9]\d{0,3}\.\d+$|^\d{3}\.\d{4}$/.test(written)) return false;
  const unlikely = COMPACT_TIME.test(written) || ROUND.test(written);
  const plain = decimal || isOtherForm(candidate);
  const isValid = (): boolean =>
    (region && isDialledIn(region, candidate)) || lacksOnlyPlus(candidate);
  const form = plain ? undefined : (formOf(candidate) ?? (isValid() ? 'likely' : undefined));
  if (!form && (unlikely || !opens)) return false;

  const context = contextOf(text, withExtension(text, candidate));
  const called = opens && (closes || !!form) && isCalled('phone', context);
  if (!called && (!form || unlikely)) return false;
  if (isOther('phone', context)) return false;
  if (written === digits && isAfterDecimalComma(context)) return false;
  if (!written.startsWith('(') && isPiece('phone', context)) return false;
  if (form === 'telling') return true;
  if (isDoubtful('phone', context)) return false;
  if (!called) return !isInCode(context);
  return (
    !!form || !(THOUSANDS.test(written) || /^[1-9]\d{6,8}$/.test(written)) || isLedUpTo(context)
  );
}

function national(text: string, candidates: Candidate[], region?: CountryCode): Span | undefined {
  // A number that is called a phone number may have another behind it, such as an hour.
  const isCut = (it: Candidate): boolean =>
    !it.closes &&
    it.digits.length <= 12 &&
    isNational(text, { ...it, closes: true }, region) &&
    isCalled('phone', contextOf(text, it));
  return (
    candidates.find((it) => isNational(text, it, region)) ??
    candidates.find((it) => it.opens && isCut(it))
  );
}

/** International numbers come first, as a plus sign outweighs any likeness to a date. */
export function findPhones(text: string, region?: CountryCode): Span[] {
  const find = (within: string, choose: (candidates: Candidate[]) => Span | undefined): Span[] =>
    scan(within, GRAMMAR, (candidates) => {
      const chosen = choose(candidates);
      return chosen && withExtension(within, chosen);
    });
  const abroad = find(text, (candidates) => international(text, candidates));
  const rest = hideLookalikes(hide(text, abroad));
  const local = find(rest, (candidates) => national(rest, candidates, region));
  return [...abroad, ...local].sort((a, b) => a.start - b.start);
}
