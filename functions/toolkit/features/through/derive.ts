/** What a record and a connection each give to a `through` view. Nothing here reads. */
import { digest } from '../../derive/digest.js';
import { exactCopy } from '../../derive/exact-copy.js';
import { decodedField, storedField } from '../../derive/field-values.js';
import { pathsFedBy } from '../../derive/origin.js';
import type { Origin } from '../../derive/origin.js';
import { idsIn } from '../../derive/references.js';
import { equal, referencedPath, sizeOf } from '../../derive/values.js';
import type { Job } from '../../engine/job.js';
import { outputId } from '../../engine/outputs.js';
import type { Derivation, Output } from '../../engine/outputs.js';
import { decodeKey } from '../../model/key.js';
import type { Params } from '../../model/path.js';
import type { Deriving } from '../feature.js';
import { draftOf, lookupsFor } from '../join/resolve.js';
import { withOwnerStamp } from '../view/owner-stamp.js';
import { indexPrefix, matchRowPath } from './bookkeeping.js';
import type { Match } from './bookkeeping.js';
import { readerIds } from './entry-paths.js';
import { isFoundByPath, listingOf } from './through.js';
import type { ThroughView } from './through.js';

/** The most readers in one job, which keeps the job small enough for a task. */
const READERS_PER_JOB = 100;

/** What a record offers to its readers. It has none if it can give no entry. */
export interface Offer extends Output {
  /** `content` changes whenever an entry's value may have. */
  readonly value: { readonly matches: readonly Match[]; readonly content: unknown };
  /** Every reader gets the same value. */
  readonly isShared: boolean;
  /** The entry without its joins, or undefined for none. It throws if the view's function does. */
  valueFor(reader: string): unknown;
}

/** The match of a connection, and the readers that it gives. */
export interface Connection extends Output {
  readonly value: { readonly match: Match; readonly readers: readonly string[] };
  readonly readers: ReadonlySet<string>;
}

/** The id of a record's `Offer`, under which the links of its joins are reconciled. */
export function offerId({ pattern }: ThroughView): string {
  return `${outputId(pattern.database, pattern.text)}#offer`;
}

function connectionId({ pattern }: ThroughView): string {
  return `${outputId(pattern.database, pattern.text)}#connection`;
}

/** What a record offers to the view. */
export function offerIn(view: ThroughView, record: Derivation | undefined): Offer | undefined {
  return record?.outputs.get(offerId(view)) as Offer | undefined;
}

/** What a record of the second source gives to the view, if it has this match. */
export function connectionIn(
  view: ThroughView,
  record: Derivation | undefined,
  match: Match,
): Connection | undefined {
  const connection = record?.outputs.get(connectionId(view)) as Connection | undefined;
  return equal(connection?.value.match, match) ? connection : undefined;
}

/** Whether the list has this match. */
export function hasMatch(matches: readonly Match[], match: Match): boolean {
  return matches.some((it) => equal(it, match));
}

function idsAt({ source, params, shared }: Origin, name: string): string[] {
  const ids = idsIn(params[name] ?? decodedField(source, name, shared)).flatMap((id) => {
    const key = referencedPath(id)?.split('/').at(-1);
    if (key !== undefined) return decodeKey(key);
    return typeof id === 'string' ? id : [];
  });
  return [...new Set(ids)];
}

/** Every way to take one id from each of these parameters and fields. */
function matchesOf(origin: Origin, names: readonly string[]): Match[] {
  let matches: Match[] = [[]];
  for (const name of names) {
    const ids = idsAt(origin, name);
    matches = matches.flatMap((match) => ids.map((id) => [...match, id]));
  }
  return matches;
}

/** Calls the view's function with no reader. Undefined if the function asks who the reader is. */
function sharedValue(
  view: ThroughView,
  own: Params,
  valueWith: (params: Params) => unknown,
): [unknown] | undefined {
  let asked = false;
  const params = { ...own };
  for (const name of view.through.pattern.params) {
    Object.defineProperty(params, name, { enumerable: true, get: () => ((asked = true), '') });
  }
  try {
    const value = valueWith(params);
    // The result may hold `params` itself. Measuring it reads every key.
    sizeOf(value);
    return asked ? undefined : [value];
  } catch (error) {
    if (asked) return undefined;
    throw error;
  }
}

/** The matches whose entries differ between two offers of one record. */
function changedMatches(old: Offer | undefined, now: Offer | undefined): Match[] {
  const [before, after] = [old?.value.matches ?? [], now?.value.matches ?? []];
  const isSame =
    equal(old?.value.content, now?.value.content) &&
    equal(old?.lookups?.references, now?.lookups?.references);
  return [
    ...after.filter((it) => !isSame || !hasMatch(before, it)),
    ...before.filter((it) => !hasMatch(after, it)),
  ];
}

function addOffer(view: ThroughView, origin: Origin, { model, stored, outputs }: Deriving): void {
  if (view.where && !view.where(origin.shared, origin.params)) return;
  const matches = matchesOf(
    origin,
    view.through.on.map(([, name]) => name),
  );
  if (matches.length === 0) return;
  const lookups = lookupsFor(model, view, origin);
  const valueWith = (params: Params): unknown => {
    const given = exactCopy(origin.shared, (it) => view.value(it, params));
    return withOwnerStamp(view, origin, draftOf(given, lookups)?.value);
  };
  const shared = sharedValue(view, origin.params, valueWith);
  if (shared && shared[0] === undefined) return;

  const { database } = view.pattern;
  const job = { kind: 'through-record', of: model.nameOf(view), record: origin.path } as const;
  const offer: Offer = {
    of: view,
    database,
    value: { matches, content: shared ?? stored },
    lookups,
    isShared: shared !== undefined,
    valueFor: (reader) =>
      shared ? shared[0] : valueWith({ ...origin.params, ...readerIds(view, reader) }),
    followUp(removed, old) {
      const changed = changedMatches(old as Offer | undefined, removed ? undefined : offer);
      return changed.length > 0 ? [{ ...job, matches: changed }] : [];
    },
    expected: () =>
      matches.map((match) => ({
        database,
        path: matchRowPath(view, match, origin.path),
        value: { record: origin.path },
        repair: { ...job, matches: [match] },
      })),
  };
  outputs.set(offerId(view), offer);
}

/** The jobs for the readers that `connection` gives and `other` does not. */
function jobsForReaders(
  of: string,
  connection: Connection | undefined,
  other: Connection | undefined,
  removed?: true,
): Job[] {
  if (!connection) return [];
  const { match, readers: all } = connection.value;
  const changed = equal(match, other?.value.match)
    ? all.filter((it) => !other?.readers.has(it))
    : all;
  const jobs: Job[] = [];
  for (let start = 0; start < changed.length; start += READERS_PER_JOB) {
    const readers = changed.slice(start, start + READERS_PER_JOB);
    jobs.push({ kind: 'through-readers', of, match, readers, removed });
  }
  return jobs;
}

function addConnection(
  view: ThroughView,
  origin: Origin,
  record: Deriving,
  skip: () => void,
): void {
  const { through } = view;
  const { database } = view.pattern;
  const [match] = matchesOf(
    origin,
    through.on.map(([name]) => name),
  );
  if (!match) return;
  const readers = new Set(
    pathsFedBy(through, origin, origin.shared, { skip }).map((it) => it.path),
  );
  const of = record.model.nameOf(view);
  const isIndexed = !isFoundByPath(through);
  const connection: Connection = {
    of: view,
    database,
    value: { match, readers: [...readers] },
    readers,
    passive: true,
    followUp(removed, old) {
      if (isIndexed) return [];
      const [before, after] = [old as Connection | undefined, removed ? undefined : connection];
      return [...jobsForReaders(of, before, after, true), ...jobsForReaders(of, after, before)];
    },
  };
  record.outputs.set(connectionId(view), connection);
  if (!isIndexed) return;

  // A query misses a connection until its field is corrected, so the correction counts as a change.
  const listing = listingOf(through);
  const isHidden =
    listing.by === 'query' &&
    storedField(through.from, listing.field, record.uncorrected) !==
      storedField(through.from, listing.field, record.stored);
  for (const reader of readers) {
    const path = indexPrefix(view, match, reader) + digest(origin.path);
    record.outputs.set(outputId(database, path), {
      of: view,
      database,
      path,
      value: { record: origin.path, match: JSON.stringify(match), reader },
      version: isHidden ? 1n : undefined,
      followUp: (removed) => [
        { kind: 'through-readers', of, match, readers: [reader], removed: removed || undefined },
      ],
    });
  }
}

/** Adds what a record of either source gives. One source may be both. */
export function deriveThrough(view: ThroughView, record: Deriving): void {
  const { origin, attempt } = record;
  if (origin?.source === view.from) attempt(view, () => addOffer(view, origin, record));
  if (origin?.source === view.through.from) {
    attempt(view, (skip) => addConnection(view, origin, record, skip));
  }
}
