/**
 * A joined value is its own fields plus references, both pure functions of one record. So a change
 * on either side of a join shows in an event's payload, with no read.
 */
import { digest } from '../../derive/digest.js';
import type { Origin } from '../../derive/origin.js';
import { idsIn, referenceByPath, referenceTo } from '../../derive/references.js';
import type { Reference } from '../../derive/references.js';
import { equal, isData, put } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { databaseOf, ledgerPattern } from '../../model/layout.js';
import type { JoinSite } from '../../model/model.js';
import { bind, pathOf } from '../../model/path.js';
import type { Pattern } from '../../model/path.js';

export interface Joined {
  readonly site: JoinSite;
  readonly references: readonly Reference[];
}

/** A value that still lacks the results of its joins. */
export interface Draft {
  readonly value: unknown;
  readonly joins: readonly Joined[];
}

/** Stored under a joined record, it says whom a change to that record concerns. */
export interface Link {
  readonly join: string;
  readonly record: string;
  /** The entry that holds the value. Absent for a derived field, and for a join inside a join. */
  readonly entry?: string;
}

export function joinsOf(sites: readonly JoinSite[], origin: Origin): Joined[] {
  return sites.map((site) => {
    const { source, by } = site.join;
    const references =
      origin.keys[by] === undefined
        ? idsIn(origin.shared[by]).map((id) => referenceTo(source, origin, by, id))
        : [referenceByPath(source, origin, by)];
    return { site, references: references.filter((it) => it !== undefined) };
  });
}

export function draftOf(value: unknown, joins: readonly Joined[]): Draft | undefined {
  if (value === undefined || value === null) return undefined;
  if (joins.length > 0 && !isData(value)) throw new TypeError('A value with joins is an object.');
  return { value, joins };
}

export function sameJoins(first: Draft | undefined, second: Draft | undefined): boolean {
  const paths = (draft?: Draft): unknown => draft?.joins.map(({ references }) => references) ?? [];
  return equal(paths(first), paths(second));
}

/** The links under one joined record. */
export function linksTo(site: JoinSite, path: string): Pattern {
  return bind(ledgerPattern(site.root, 'links'), { group: digest(site.name, path) });
}

/** The links that a draft needs, by path. Those of one record sort together. */
export function linksOf(
  draft: Draft | undefined,
  record: string,
  entry?: string,
): Map<string, Link> {
  const links = new Map<string, Link>();
  if (!draft?.joins.length) return links;
  const id = digest(record).slice(0, 8) + digest(record, entry ?? '');
  for (const { site, references } of draft.joins) {
    for (const { paths } of references) {
      links.set(pathOf(linksTo(site, paths[0]), { id }), {
        join: site.name,
        record,
        ...(entry === undefined ? {} : { entry }),
      });
    }
  }
  return links;
}

/** The id of the draft that a joined record offers to one join site. */
export function siteId(site: JoinSite): string {
  return `${databaseOf(site.root)}:${ledgerPattern(site.root, 'links').text}#${site.name}`;
}

/** What one join gives, in the form of its `by` field. `found` has the joined records' values. */
export function resultOf(
  { site, references }: Joined,
  found: (reference: Reference) => unknown,
): unknown {
  const { join, referrer } = site;
  const pairs = references
    .map((reference) => [reference.id, found(reference)] as const)
    .filter(([, value]) => value !== undefined);
  if (pairs.length === 0 && join.required) return undefined;
  const byField = !referrer.pattern.params.includes(join.by);
  const form = byField ? referrer.shape.fields.get(join.by)?.kind : undefined;
  if (form === 'list') return pairs.map(([, value]) => value);
  if (form !== 'map') return pairs[0]?.[1];
  const map: Data = {};
  for (const [id, value] of pairs) put(map, id, value);
  return map;
}
