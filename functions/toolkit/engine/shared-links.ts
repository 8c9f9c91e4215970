/**
 * A shared link stands for all of one record's entries in a view. So it is written with any entry that
 * comes to need it, and deleted only in a transaction that has seen that no entry needs it.
 */
import type { Row } from '../stores/store.js';
import type { ReconcileTarget } from './job.js';
import { linksOf } from './outputs.js';
import type { Derivation, Output } from './outputs.js';

/** Ends the id of a shared link. The ids of other links are hexadecimal digits. */
export const SHARED_SUFFIX = '-all';

/** Whether the link at this path is a shared one. */
export function isSharedLink(path: string): boolean {
  return path.endsWith(SHARED_SUFFIX);
}

/** The target that reconciles one shared link, and no entry. It reads nothing but the record. */
export function sharedLinkTarget(record: string, link: string): ReconcileTarget {
  return { record, id: SHARED_SUFFIX, links: [link] };
}

/** Whether `sharedLinkTarget` made this target. */
export function isSharedLinkTarget({ id }: ReconcileTarget): boolean {
  return id === SHARED_SUFFIX;
}

const known = new WeakMap<Derivation, Map<string, unknown>>();

/** The shared links that any of a record's entries needs, by path. */
export function sharedLinksOf(derivation: Derivation, record: string): Map<string, unknown> {
  let links = known.get(derivation);
  if (links) return links;
  const all = new Set([...derivation.outputs.values()].map(({ lookups }) => lookups));
  links = new Map([...all].flatMap((it) => (it?.formerLinks ? [...it.links(record)] : [])));
  known.set(derivation, links);
  return links;
}

/**
 * What the links that a target names should hold. A link of format 1 that is no longer in use is
 * deleted, and the shared link that replaces it comes with it.
 */
export function linkRows(
  { record, path, links = [] }: ReconcileTarget,
  output: Output | undefined,
  derivation: Derivation,
): Row[] {
  const needed = linksOf(output, record, path);
  const former =
    path === undefined || links.every(isSharedLink)
      ? undefined
      : output?.lookups?.formerLinks?.(record, path);
  const paths = new Set(links.flatMap((link) => [former?.get(link) ?? link, link]));
  return [...paths].map((link) => ({
    path: link,
    value: (isSharedLink(link) ? sharedLinksOf(derivation, record) : needed).get(link),
  }));
}

/** The links to reconcile when an output changes from `old` to `now`, which look up different records. */
export function changedLinks(
  record: string,
  old: Output | undefined,
  now: Output | undefined,
  after: Derivation,
): string[] {
  const path = (now ?? old)?.path;
  const [was, is] = [linksOf(old, record, path), linksOf(now, record, path)];
  const isNeeded = (link: string): boolean =>
    (isSharedLink(link) ? sharedLinksOf(after, record) : is).has(link);
  const links = [
    ...[...was.keys()].filter((link) => !isNeeded(link)),
    ...[...is.keys()].filter((link) => !was.has(link)),
  ];
  if (path === undefined || !old?.lookups?.formerLinks) return links;
  const kept = now?.lookups?.formerLinks?.(record, path);
  const former = [...old.lookups.formerLinks(record, path).keys()];
  return [...links, ...former.filter((link) => !kept?.has(link))];
}
