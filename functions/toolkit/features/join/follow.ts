import { isPathOf } from '../../derive/limits.js';
import { relatedPaths } from '../../derive/record-paths.js';
import { get } from '../../derive/values.js';
import { Obsolete } from '../../engine/errors.js';
import type { Job } from '../../engine/job.js';
import type { Run } from '../../engine/run.js';
import { databaseOf } from '../../model/layout.js';
import type { JoinSite } from '../../model/model.js';
import { goesThrough } from '../through/through.js';
import { linksTo } from './links.js';
import type { Link } from './links.js';

const PAGE = 500;

/** Whether a stored value is a link that this site could have made. */
export function isLink(site: JoinSite, value: unknown): value is Link {
  const [record, entry] = [get(value, 'record'), get(value, 'entry')];
  const view =
    !site.parent && site.root.kind === 'view' && !site.root.through ? site.root : undefined;
  return isPathOf(site.referrer.pattern, record) && (view ? isPathOf(view.pattern, entry) : !entry);
}

/** Turns one page of the links under a joined record into the jobs that bring them up to date. */
export async function follow(run: Run, job: FollowJob): Promise<Job[]> {
  const root = run.find(job.root, 'view', 'derivedField');
  const site = run.model.joinSites.find((it) => it.root === root && it.name === job.site);
  if (!site) throw new Obsolete(job.root);
  const paths = job.under ? [job.under] : relatedPaths(site.join.source.pattern, job.record);
  if (paths.length > 1) return paths.map((under) => ({ ...job, under, after: undefined }));
  const database = databaseOf(root);
  const store = await run.store(database);
  const rows = await store.scan({
    pattern: linksTo(site, job.under ?? job.record),
    after: job.after,
    limit: PAGE,
  });
  const links = rows.filter((row): row is LinkRow => isLink(site, row.value));
  const trailOf = (link: LinkRow): LinkRow[] => [...(job.trail ?? []), link];
  const rest: Job[] = rows.length < PAGE ? [] : [{ ...job, after: rows.at(-1)?.path }];

  const { parent } = site;
  if (parent || root.kind === 'derivedField' || goesThrough(root)) {
    const jobs = links.map((link): Job => {
      const { record } = link.value;
      const trail = trailOf(link);
      if (parent) return { kind: 'follow', root: job.root, site: parent.name, record, trail };
      if (root.kind === 'derivedField') return { kind: 'field', of: job.root, record };
      return { kind: 'through-record', of: job.root, record, trail };
    });
    return [...jobs, ...rest];
  }
  if (links.length === 0) return rest;
  const targets = links.map((link) => ({
    record: link.value.record,
    path: link.value.entry,
    trail: trailOf(link),
  }));
  return [
    { kind: 'reconcile', source: run.model.nameOf(site.referrer), database, targets, next: rest },
  ];
}

interface LinkRow {
  readonly path: string;
  readonly value: Link;
}

/** Brings up to date whatever joins `record` at one join site. */
export interface FollowJob {
  readonly kind: 'follow';
  readonly root: string;
  readonly site: string;
  readonly record: string;
  /** Only the links under this path are followed. Without it, those under each spelling of `record`. */
  readonly under?: string;
  readonly trail?: readonly LinkRow[];
  readonly after?: string;
}
