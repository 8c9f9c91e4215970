import { findField } from '../../grants/field-path.js';
import type { JoinSite, Model } from '../../model/model.js';
import type { Source } from '../../model/source.js';
import type { Joins } from './join.js';

function sitesOf(
  root: JoinSite['root'],
  referrer: Source,
  joins: Joins,
  parent?: JoinSite,
): JoinSite[] {
  return Object.entries(joins).flatMap(([field, join]) => {
    const name = parent ? `${parent.name}.${field}` : field;
    const children: JoinSite[] = [];
    const site = { kind: 'join' as const, root, parent, name, field, join, referrer, children };
    const below = sitesOf(root, join.source, join.joins, site);
    children.push(...below.filter((other) => other.parent === site));
    return [site, ...below];
  });
}

/** Every use of a join in the views and derived fields, each before the joins inside it. */
export function joinSitesIn(all: Model['all']): JoinSite[] {
  return [
    ...all('view').flatMap((view) => sitesOf(view, view.from, view.joins)),
    ...all('derivedField').flatMap((it) =>
      it.value.kind === 'join' ? sitesOf(it, it.host, { [it.field]: it.value }) : [],
    ),
  ];
}

const PLAIN_FIELD = /^[A-Za-z]\w*$/;

/** Whether a record's entries share their links. It depends on no other declaration in the model. */
export function sharesLinks(model: Model, root: JoinSite['root']): boolean {
  if (root.kind !== 'view' || root.through) return false;
  const joined = model.joinSites.filter((it) => it.root === root).map(({ join }) => join.source);
  return [root, root.from, ...joined].every(({ pattern }) => pattern.database === 'firestore');
}

/**
 * Whether one collection's automatic index finds the records that refer to a joined record. A view with
 * `where` keeps its links, since the query would also read all the records that it leaves out.
 */
export function isQueried(model: Model, { root, parent, join, referrer }: JoinSite): boolean {
  if (parent || root.kind !== 'view' || root.where || !sharesLinks(model, root)) return false;
  const { params, segments } = referrer.pattern;
  const parents = params.slice(0, -1);
  const joinedParents = join.source.pattern.params.slice(0, -1);
  return (
    segments.slice(-1).every((it) => 'param' in it) &&
    parents.length === joinedParents.length &&
    parents.every((name) => joinedParents.includes(name)) &&
    !params.includes(join.by) &&
    PLAIN_FIELD.test(join.by) &&
    findField(referrer, join.by)?.shape.kind === 'string'
  );
}
