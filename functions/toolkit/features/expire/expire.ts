import { duration, millisecondsIn } from '../../model/duration.js';
import type { Duration } from '../../model/duration.js';
import type { Fields } from '../../model/fields.js';
import { fieldName, flag, optional, optionsOf, pureFunction } from '../../model/kinds.js';
import { text, wholeNumber } from '../../model/kinds.js';
import { checkedCall, signature } from '../../model/options.js';
import type { Call } from '../../model/options.js';
import type { Params } from '../../model/path.js';
import { aSource } from '../../model/source.js';
import type { FieldPathOf, SharedRecord, Source } from '../../model/source.js';

/** Which records of a source are deleted on a schedule. */
export interface Expiry {
  readonly kind: 'expire';
  readonly from: Source;
  /** The field that holds each record's time, and the option that named it. */
  readonly time: string;
  readonly timeOption: 'at' | 'by';
  /** How many milliseconds after its time a record goes, unless `keepNewest` is set. */
  readonly lifetime: number;
  readonly keepNewest?: number;
  readonly per?: string;
  readonly where?: (record: Fields, params: Params) => boolean;
  readonly ttl: boolean;
  readonly schedule: string;
}

interface AllOptions<From extends Source> {
  /** The field that holds the time at which the record expires. */
  readonly at?: FieldPathOf<From>;
  /** The field that holds the record's time, for `olderThan` or `keepNewest`. */
  readonly by?: FieldPathOf<From>;
  readonly olderThan?: Duration;
  /** How many records to keep under each parent, from 1 to 1,000. */
  readonly keepNewest?: number;
  /** With `keepNewest`: a text field. Each of its values keeps that many records. */
  readonly per?: FieldPathOf<From>;
  /** Records for which this is not true are never deleted, and do not count towards `keepNewest`. */
  readonly where?: (record: SharedRecord<From>, params: Params<From['path']>) => boolean;
  /** With `at`, on Firestore: a TTL policy deletes the records, and no function is deployed. */
  readonly ttl?: boolean;
  /** A Cloud Scheduler schedule. By default hourly, and daily with `keepNewest`. */
  readonly schedule?: string;
}

type Option = keyof AllOptions<Source>;

/** One way to use the options: it needs some, may have others, and refuses the rest. */
type Way<From extends Source, Needs extends Option, May extends Option> = Required<
  Pick<AllOptions<From>, Needs>
> &
  Pick<AllOptions<From>, May | 'where' | 'schedule'> &
  Partial<Record<Exclude<Option, Needs | May | 'where' | 'schedule'>, never>>;

type ExpireOptions<From extends Source> =
  | Way<From, 'at', 'ttl'>
  | Way<From, 'by' | 'olderThan', never>
  | Way<From, 'by' | 'keepNewest', 'per'>;

/** A job carries the paths of the records that it keeps, and must fit in a task. */
const MAX_KEPT = 1000;

const EXPIRE = signature('expire', {
  source: aSource,
  options: optionsOf<AllOptions<Source>>({
    at: optional(fieldName),
    by: optional(fieldName),
    olderThan: optional(duration),
    keepNewest: optional(wholeNumber(1, MAX_KEPT)),
    per: optional(fieldName),
    where: optional(pureFunction('(message) => !message.pinned')),
    ttl: optional(flag),
    schedule: optional(text('every day 03:00')),
  }),
});

const WAYS = 'Write { at }, { by, olderThan } or { by, keepNewest }.';

const CONFLICTS: readonly (readonly [Option, Option, fix: string])[] = [
  ['at', 'by', WAYS],
  ['at', 'olderThan', WAYS],
  ['at', 'keepNewest', WAYS],
  ['olderThan', 'keepNewest', 'Declare one expire() for each.'],
  ['at', 'per', 'Use per with keepNewest.'],
  ['olderThan', 'per', 'Use per with keepNewest.'],
  ['by', 'ttl', 'A TTL policy needs the time of expiry in a field. Use at, or remove ttl.'],
  ['ttl', 'where', 'A TTL policy looks at the time alone. Remove one of them.'],
  ['ttl', 'schedule', 'Firestore decides when a TTL policy runs. Remove one of them.'],
];

function checkCombination(options: AllOptions<Source>, call: Call): void {
  const has = (name: Option): boolean => options[name] !== undefined && options[name] !== false;
  for (const [first, second, fix] of CONFLICTS.filter((it) => has(it[0]) && has(it[1]))) {
    call.report('conflicting-options', second, `${first} and ${second} cannot go together`, fix);
  }
  // An option that was refused is missing here, and has been reported.
  if (call.problems.length > 0 || has('at')) return;
  if (!has('by')) call.report('missing-option', 'by', 'no field gives a time', WAYS);
  else if (!has('olderThan') && !has('keepNewest')) {
    call.report('missing-option', 'olderThan', 'nothing says when a record expires', WAYS);
  } else if (options.olderThan && millisecondsIn(options.olderThan) === 0) {
    const fix = 'Write a length such as { days: 30 }. For a time of expiry, use at.';
    call.report('out-of-range', 'olderThan', 'olderThan is zero, so every record would go', fix);
  }
}

/**
 * Deletes old records on a schedule: those whose time of expiry has passed, those older than a
 * period, or all but the newest. A record that is not valid, or that has no usable time, stays.
 * `firebreak expire --dry-run` lists what would go.
 * @example expire(notes, { by: 'createdAt', olderThan: { days: 30 } })
 */
export function expire<From extends Source>(
  ...args: [source: From, options: NoInfer<ExpireOptions<From>>]
): Expiry {
  return checkedCall(EXPIRE, args, ([from, given], call): Expiry | undefined => {
    const options = given as AllOptions<Source>;
    checkCombination(options, call);
    const { at, by, olderThan = {}, keepNewest, per, ttl = false } = options;
    const { schedule = keepNewest ? 'every 24 hours' : 'every 60 minutes' } = options;
    const time = at ?? by;
    if (time === undefined) return undefined;
    return {
      kind: 'expire',
      from,
      time,
      timeOption: at === undefined ? 'by' : 'at',
      lifetime: millisecondsIn(olderThan),
      keepNewest,
      per,
      where: options.where as Expiry['where'],
      ttl,
      schedule,
    };
  });
}

/**
 * The field by which an expiry's query is ordered, and which needs an index. Without one, it pages
 * through the source by key. `nested` says that the query spans several collections.
 */
export function orderOf(
  of: Expiry,
): { readonly field: string; readonly nested: boolean } | undefined {
  const { segments, params } = of.from.pattern;
  const field = of.keepNewest === undefined ? of.time : of.per;
  const last = segments.at(-1);
  return field !== undefined && last && 'param' in last
    ? { field, nested: params.length > 1 }
    : undefined;
}
