/** From a change to the jobs that it calls for. Nothing here reads or writes. */
import { equal, sizeOf } from '../derive/values.js';
import { linksOf, sameJoins } from '../features/join/links.js';
import type { Model } from '../model/model.js';
import type { Database } from '../model/path.js';
import type { Source } from '../model/source.js';
import type { Derivation, Output } from './derivation.js';
import { distinct } from './job.js';
import type { Job, ReconcileJob, ReconcileTarget } from './job.js';

/**
 * The most that one job holds. Each job reads its records again, so pages are large, though on
 * Firestore no larger than a transaction that locks those records should be.
 */
const PAGE = { targets: { realtime: 10_000, firestore: 2000 }, bytes: 2 * 2 ** 20 };

interface Page {
  readonly database: Database;
  readonly targets: ReconcileTarget[];
  readonly next: Job[];
  bytes: number;
}

/** What must follow once an output, and its links, are reconciled. */
function followUpJobs(model: Model, record: string, output: Output): Job[] {
  switch (output.kind) {
    case 'site':
      return [{ kind: 'follow', root: model.nameOf(output.of), site: output.site.name, record }];
    case 'field':
      return [{ kind: 'field', of: model.nameOf(output.of), record }];
    case 'rank':
      return [{ kind: 'top', of: model.nameOf(output.of), group: output.group }];
    default:
      return [];
  }
}

/** A rank can move within its millisecond while its path and its value stay the same. */
function timeOf(output: Output): bigint | undefined {
  return output.kind === 'rank' ? output.nanoseconds : undefined;
}

/** Collects the work for records of one source, and hands it over in pages. */
export class Plan {
  private readonly pages: Page[] = [];
  private readonly others: Job[] = [];

  constructor(
    private readonly model: Model,
    private readonly source: Source,
  ) {}

  add(job: Job): void {
    this.others.push(job);
  }

  /** Reconciles one output, with those of its links that are named. */
  addOutput(record: string, id: string, output: Output, links: readonly string[]): void {
    const next = followUpJobs(this.model, record, output);
    const { path, database } = output;
    if (path === undefined && links.length === 0) {
      this.others.push(...next);
      return;
    }
    const target = { record, ...(path ? { path } : { id }), ...(links.length ? { links } : {}) };
    this.addTarget(database, target, next, sizeOf(output.value));
  }

  addTarget(database: Database, target: ReconcileTarget, next: Job[] = [], bytes = 0): void {
    let page = this.pages.findLast((it) => it.database === database);
    if (!page || page.targets.length === PAGE.targets[database] || page.bytes > PAGE.bytes) {
      this.pages.push((page = { database, targets: [], next: [], bytes: 0 }));
    }
    page.targets.push(target);
    page.next.push(...next);
    page.bytes += bytes;
  }

  /** Adds whatever differs between two derivations of one record. */
  addChange(record: string, before: Derivation, after: Derivation): void {
    const { model } = this;
    let last: { old: unknown; now: unknown; same: boolean } | undefined;
    const visit = (id: string, old: Output | undefined, now: Output | undefined): void => {
      const output = (now ?? old) as Output;
      // A view's entries for one record are neighbours and share their joins, which are compared once.
      if (!last || last.old !== old?.joins || last.now !== now?.joins) {
        last = { old: old?.joins, now: now?.joins, same: sameJoins(old, now) };
      }
      const { same } = last;
      if (old && now && same && equal(old.value, now.value) && timeOf(old) === timeOf(now)) return;
      const [was, is] = [old, now].map((it) => linksOf(same ? undefined : it, record, output.path));
      const links = [...(was ?? []), ...(is ?? [])]
        .map(([path]) => path)
        .filter((path) => was?.has(path) !== is?.has(path));
      // A record that has gone has no field to fill.
      if (output.kind !== 'field' || now) this.addOutput(record, id, output, links);
      else if (links.length > 0) this.addTarget(output.database, { record, id, links });
    };
    for (const [id, old] of before.outputs) if (!after.outputs.has(id)) visit(id, old, undefined);
    for (const [id, now] of after.outputs) visit(id, before.outputs.get(id), now);

    for (const [id, { of, group }] of new Map([...before.marks, ...after.marks])) {
      if (before.marks.get(id)?.counted !== after.marks.get(id)?.counted) {
        this.add({ kind: 'count', of: model.nameOf(of), record, group });
      }
    }
    for (const [of, claim] of [...before.claims, ...after.claims]) {
      if (before.claims.get(of) !== after.claims.get(of)) {
        this.add({ kind: 'claim', of: model.nameOf(of), record, claim });
      }
    }
  }

  jobs(span?: ReconcileJob['span']): Job[] {
    const source = this.model.nameOf(this.source);
    const jobs = this.pages.map(({ database, targets, next }): Job => {
      return { kind: 'reconcile', source, database, targets, span, next: distinct(next) };
    });
    return [...distinct(this.others), ...jobs];
  }
}
