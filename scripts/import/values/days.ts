/** Calendar days, as the milliseconds of their midnight in UTC. */
import { fold } from '../names.js';
import type { Conventions } from './conventions.js';
import { Unread } from './unread.js';

const LANGUAGES = ['en', 'en-GB', 'de', 'fr', 'es', 'it', 'nl', 'pt'];
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(\d{4})(?:([./-]) ?|年)(\d\d?)(?:\2 ?|月)(\d\d?)(?:\.|日)?$/u;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const NUMERIC = /^(\d\d?)([./-]) ?(\d\d?)\2 ?(\d\d|\d{4})$/;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er)?`;
const MONTH = String.raw`(?<month>\p{L}{3,10})`;
const YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const GAP = '(?:[ ,./-]{1,2}| de | of )';
const NAMED = [
  new RegExp(`^${DAY}${GAP}?${MONTH}${GAP}?${YEAR}$`, 'iu'),
  new RegExp(`^${MONTH}${GAP}${DAY}${GAP}${YEAR}$`, 'iu'),
  new RegExp(String.raw`^(?=\d{4})${YEAR}${GAP}${MONTH}${GAP}${DAY}$`, 'iu'),
];

let months: Map<string, number> | undefined;

function monthNamed(name: string): number | undefined {
  months ??= new Map(
    LANGUAGES.flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const { format } = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        return Array.from(
          { length: 12 },
          (_, at) => [fold(format(Date.UTC(2000, at))), at + 1] as const,
        );
      }),
    ),
  );
  return months.get(fold(name));
}

function midnight(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** Reads a calendar day. Returns undefined if the text is not one. */
export function readDay(
  written: string,
  field: string,
  conventions: Conventions,
): number | Unread | undefined {
  const text = written.replace(WEEKDAY, '');
  const [year, month, day] =
    YEAR_FIRST.exec(text)?.slice(1).toSpliced(1, 1) ?? COMPACT.exec(text)?.slice(1) ?? [];
  if (year) return midnight(Number(year), Number(month), Number(day));

  const { yearsFrom } = conventions.options;
  const from = yearsFrom ?? 2000;
  const dayOf = (y: string, m: unknown, d: unknown): number | undefined => {
    const full = y.length === 4 ? Number(y) : from + ((Number(y) + 100 - (from % 100)) % 100);
    return y.length === 1 ? undefined : midnight(full, Number(m), Number(d));
  };
  const [, first = '', , second, third = ''] = NUMERIC.exec(text) ?? [];
  const named = first ? undefined : NAMED.map((form) => form.exec(text)?.groups).find(Boolean);
  const found = named
    ? dayOf(named.year ?? '', monthNamed(named.month ?? ''), named.day)
    : conventions.choose('dateOrder', field, {
        dmy: dayOf(third, second, first),
        mdy: dayOf(third, first, second),
        ymd: dayOf(first, second, third),
      });
  if (found === undefined || (named?.year ?? third).length === 4 || yearsFrom) return found;
  const century = 'Its century is ambiguous. Pass --years-from, such as 1950 for 1950 to 2049';
  return new Unread(found instanceof Unread ? `${found.reason}. ${century}` : century, true);
}
