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
