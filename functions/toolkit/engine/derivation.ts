/** Everything that one stored record derives. A pure function of the record and the model. */
import { clean } from '../derive/clean.js';
import type { Cleaned } from '../derive/clean.js';
import { digest } from '../derive/digest.js';
import { exactCopy } from '../derive/exact-copy.js';
import { isAddressable } from '../derive/limits.js';
import { originOf, pathsFedBy } from '../derive/origin.js';
import type { Address, Origin } from '../derive/origin.js';
import { get, isData } from '../derive/values.js';
import type { DerivedField } from '../features/derived-field/derived-field.js';
import { draftOf, joinsOf, siteId } from '../features/join/links.js';
import type { Draft } from '../features/join/links.js';
import { ranksOf } from '../features/latest/ranks.js';
import { markPath, marksOf, tallyOf } from '../features/total/marks.js';
import type { Counted, Mark } from '../features/total/marks.js';
import { reservationKey } from '../features/unique/key.js';
import type { Unique } from '../features/unique/unique.js';
import { OWNER_STAMP, stampedField } from '../features/view/view.js';
import type { View } from '../features/view/view.js';
import { readerParams } from '../model/checks/privacy.js';
import { encodeKey } from '../model/key.js';
import { databaseOf, violationsPattern } from '../model/layout.js';
import type { Derived } from '../model/layout.js';
import type { JoinSite, Model } from '../model/model.js';
import { pathOf } from '../model/path.js';
import type { Database } from '../model/path.js';

/**
 * One thing that a record gives. `entry`, `rank` and `violation` are stored at `path`. `site` is
 * what the record offers to a join, and `field` is a derived field that it holds: only their links
 * are stored.
 */
export type Output = Draft & { readonly database: Database } & (
    | { readonly kind: 'entry'; readonly of: View; readonly path: string }
    | {
        readonly kind: 'rank';
        readonly of: Derived;
        readonly path: string;
        readonly group: string;
        /** The exact time of the rank. It is not stored. */
        readonly nanoseconds?: bigint;
      }
    | { readonly kind: 'violation'; readonly of?: undefined; readonly path: string }
    | {
        readonly kind: 'site';
        readonly of: Derived;
        readonly path?: undefined;
        readonly site: JoinSite;
      }
    | { readonly kind: 'field'; readonly of: DerivedField; readonly path?: undefined }
  );

export interface Derivation {
  /** Undefined when there is no record. */
  readonly cleaned?: Cleaned;
  /** By id: see `outputId`. */
  readonly outputs: ReadonlyMap<string, Output>;
  /** By `outputId` of the mark's path. */
  readonly marks: ReadonlyMap<string, Mark & { readonly of: Counted }>;
  /** The paths of the claims that the record should hold. */
  readonly claims: ReadonlyMap<Unique, string>;
  /** The declarations that could not derive all that they should from this record, and why. */
  readonly failures: ReadonlyMap<Derived, string>;
}

export function outputId(database: Database, path: string): string {
  return `${database}:${path}`;
}

export function fieldId({ field }: DerivedField): string {
  return `#${field}`;
}

function ownerOf({ source, params }: Address, record: unknown): unknown {
  return source.owner?.kind === 'param'
    ? params[source.owner.name]
    : get(record, source.owner?.name ?? '');
}

class Deriver implements Derivation {
  readonly outputs = new Map<string, Output>();
  readonly marks = new Map<string, Mark & { readonly of: Counted }>();
  readonly claims = new Map<Unique, string>();
  readonly failures = new Map<Derived, string>();

  constructor(
    private readonly model: Model,
    private readonly address: Address,
    readonly cleaned: Cleaned,
  ) {
    this.addClaims();
    if (cleaned.record) this.addAll(originOf(address, cleaned.record));
    else this.addViolation();
  }

  /** A function that throws for a record will throw again, so its output is left out, not retried. */
  private attempt(of: Derived, derive: (skip: (reason?: string) => void) => void): void {
    try {
      derive((reason = 'a key makes a path too long, or is not valid Unicode') =>
        this.failures.set(of, reason),
      );
    } catch (error) {
      // The message of an error from the model's own code may hold a value.
      const name = error instanceof Error ? error.constructor.name : 'something';
      this.failures.set(of, `a function threw ${name}, or gave a result of the wrong kind`);
    }
  }

  private rootSites(root: Derived): JoinSite[] {
    return this.model.joinSites.filter((site) => site.root === root && !site.parent);
  }

  private addAll(origin: Origin): void {
    const { model } = this;
    const { source } = origin;
    for (const of of model.all('view')) {
      if (of.from === source) this.attempt(of, (skip) => this.addEntries(of, origin, skip));
    }
    for (const of of model.all('latest').filter(({ from }) => from === source)) {
      this.attempt(of, (skip) => {
        for (const [path, { rank: value, nanoseconds }] of ranksOf(of, origin, skip)) {
          const { database } = of.pattern;
          const rank = { kind: 'rank', of, database, path, group: value.group } as const;
          this.outputs.set(outputId(database, path), { ...rank, value, nanoseconds, joins: [] });
        }
      });
    }
    for (const of of [...model.all('total'), ...model.all('derivedField')]) {
      const tally = tallyOf(of);
      if (tally?.from !== source) continue;
      this.attempt(of, (skip) => {
        for (const mark of marksOf(tally, origin, skip)) {
          const path = markPath(of, mark.group, mark.record);
          this.marks.set(outputId(databaseOf(of), path), { ...mark, of });
        }
      });
    }
    for (const site of model.joinSites.filter(({ join }) => join.source === source)) {
      this.attempt(site.root, () => {
        const value = exactCopy(origin.shared, (it) => site.join.value(it, origin.params));
        const draft = draftOf(value, joinsOf(site.children, origin));
        const output = {
          kind: 'site',
          of: site.root,
          database: databaseOf(site.root),
          site,
        } as const;
        if (draft) this.outputs.set(siteId(site), { ...output, ...draft });
      });
    }
    for (const of of model.all('derivedField').filter(({ host }) => host === source)) {
      const joins = joinsOf(this.rootSites(of), origin);
      const value = get(this.cleaned.stored, of.field);
      this.outputs.set(fieldId(of), { kind: 'field', of, database: databaseOf(of), value, joins });
    }
  }

  private addEntries(of: View, origin: Origin, skip: () => void): void {
    const { database } = of.pattern;
    const record = of.forSubject ? origin.whole : origin.shared;
    const owner = ownerOf(origin, origin.shared);
    const readers = of.forSubject ? readerParams(of) : [];
    const stamped = stampedField(of) !== undefined;
    const joins = joinsOf(this.rootSites(of), origin);
    for (const { path, params } of pathsFedBy(of, origin, record, { skip })) {
      if (readers.some((name) => params[name] !== owner)) continue;
      this.attempt(of, () => {
        let value = draftOf(
          exactCopy(record, (it) => of.value(it, params)),
          joins,
        )?.value;
        if (value === undefined) return;
        if (stamped) value = { ...(isData(value) ? value : { value }), [OWNER_STAMP]: owner };
        this.outputs.set(outputId(database, path), {
          kind: 'entry',
          of,
          database,
          path,
          value,
          joins,
        });
      });
    }
  }

  /** Rules see the stored field whether or not the record is valid, so claims follow that too. */
  private addClaims(): void {
    for (const of of this.model.all('unique').filter(({ from }) => from === this.address.source)) {
      const value = get(this.cleaned.stored, of.field);
      if (typeof value !== 'string') continue;
      const path = pathOf(of.pattern, { [of.pattern.params[0] as string]: reservationKey(value) });
      if (isAddressable(of.pattern.database, path)) this.claims.set(of, path);
    }
  }

  private addViolation(): void {
    const { address, cleaned } = this;
    const { database } = address.source.pattern;
    const owner = ownerOf(address, cleaned.stored);
    if (typeof owner !== 'string') return;
    const keys = { uid: encodeKey(owner), id: digest(address.path) };
    const path = pathOf(violationsPattern(database), keys);
    if (!isAddressable(database, path)) return;
    const value = { record: address.path, problems: cleaned.problems };
    this.outputs.set(outputId(database, path), {
      kind: 'violation',
      database,
      path,
      value,
      joins: [],
    });
  }
}

export const NOTHING: Derivation = {
  outputs: new Map(),
  marks: new Map(),
  claims: new Map(),
  failures: new Map(),
};

export function derive(
  model: Model,
  address: Address,
  stored: unknown,
  hashKey: string,
): Derivation {
  if (stored === undefined) return NOTHING;
  return new Deriver(model, address, clean(address.source, stored, hashKey));
}
