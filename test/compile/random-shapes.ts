/**
 * Seeded models whose records are unions, maps or scalars, or have a source below them. Each comes with
 * a direct reading, which asks zod and plain predicates, and shares no code with the compiler.
 */
import { isDeepStrictEqual as same } from 'node:util';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { REMOVE, type Write } from '../support/clients.js';
import { applied, isData, pathOf, stored, type Ask, type World } from './ask.js';

const UIDS = ['ann', 'bob'];
const [PARENT, CHILD] = ['docs/ann', 'docs/ann/items/i1'];
const VALUES = ['a', 'abc', 'abcdef', 1, 7, 1.5, true, false, { x: 1 }, { x: 'a' }, { y: 'a' }];
const SCALARS = [
  z.string().max(3),
  z.string().min(1),
  z.enum(['a', 'abc']),
  z.int().max(5),
  z.number().gt(1),
  z.boolean(),
  z.literal(true),
  z.union([z.literal(1), z.string()]),
];
const OBJECTS = [
  z.strictObject({ x: z.int() }),
  z.strictObject({ x: z.string().optional(), y: z.string().optional() }).optional(),
];
const NAMES = ['a', 'b', 'c'];

/** A grant, and what it means. `record` is the one that is accessed, and `parent` is `docs/{caller}`. */
interface Meaning {
  readonly grant: f.Grant;
  readonly holds: (facts: { user: Ask['user']; record: unknown; parent: unknown }) => boolean;
  readonly only?: readonly string[];
}

interface Declared {
  readonly schema: z.ZodType;
  readonly kind: 'object' | 'union' | 'map' | 'scalar';
  readonly allow: Record<'read' | 'list' | 'create' | 'update' | 'delete', Meaning[]>;
}

export class ShapeCases {
  readonly model: f.Model;
  /** What the model has, for the test to see that each kind came up. */
  readonly kinds: string[];
  private readonly declared: Record<string, Declared> = {};

  constructor(
    private readonly database: Database,
    private state: number,
  ) {
    const kinds = ['union', 'union', 'map', ...(database === 'realtime' ? ['scalar'] : [])];
    const nested = this.chance(0.5);
    const parent = this.declare(this.pick(nested ? ['object', 'union'] : kinds), false, nested);
    this.declared[PARENT] = parent;
    if (nested) this.declared[CHILD] = this.declare(this.pick(kinds), true, nested);
    const source = (path, { schema, allow }: Declared) => {
      const grants = Object.entries(allow).map(([name, all]) => [name, all.map((it) => it.grant)]);
      return f[database](path, { schema, allow: Object.fromEntries(grants) });
    };
    this.model = f.defineModel({
      docs: source('docs/{uid}', parent),
      ...(nested && { items: source('docs/{uid}/items/{id}', this.declared[CHILD]) }),
    });
    this.kinds = [
      ...Object.values(this.declared).map((it) => it.kind),
      ...(nested ? ['nested'] : []),
    ];
  }

  private random() {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return (Math.imul(this.state ^ (this.state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  }
  private chance = (odds: number) => this.random() < odds;
  private pick = (items) => items[Math.floor(this.random() * items.length)];

  private variant(type: string) {
    const fields = NAMES.filter(() => this.chance(0.6)).map((name) => {
      const schema = this.pick(name === 'c' ? OBJECTS : SCALARS);
      return [name, this.chance(0.3) ? schema.optional() : schema];
    });
    return z.strictObject({
      type: z.literal(type),
      owner: z.string(),
      ...Object.fromEntries(fields),
    });
  }

  private declare(kind: Declared['kind'], isChild: boolean, nested: boolean): Declared {
    const schema = {
      object: () => this.variant('p'),
      union: () =>
        z.discriminatedUnion(
          'type',
          ['p', 'q', 'r'].map((it) => this.variant(it)),
        ),
      map: () => z.record(z.string(), this.pick([z.boolean(), z.enum(['a', 'abc'])])),
      scalar: () => this.pick(SCALARS),
    }[kind]();
    const hasFields = kind === 'object' || kind === 'union';
    const ofCaller: Meaning[] = [
      { grant: f.signedIn(), holds: ({ user }) => !!user },
      { grant: f.claim('admin'), holds: ({ user }) => user?.claims.admin === true },
    ];
    const all: Meaning[] = [
      ...ofCaller,
      { grant: f.self('uid'), holds: ({ user }) => user?.uid === 'ann' },
      isChild && { grant: f.via('docs/{uid}', { uid: f.caller }), holds: (it) => !!it.parent },
      hasFields && {
        grant: f.owner('owner'),
        holds: (it) => !!it.user && it.record?.owner === it.user.uid,
      },
    ].filter(Boolean);
    const some = (from: Meaning[]) =>
      [this.pick(from), this.pick(from)]
        .filter(() => this.chance(0.7))
        .map((it) => ({
          ...it,
          grant: hasFields ? it.grant.manages('owner').manages() : it.grant,
        }));
    const limited = (it: Meaning) =>
      hasFields && this.chance(0.3)
        ? { ...it, grant: it.grant.only('type', 'owner'), only: ['type', 'owner'] }
        : it;
    // On Realtime Database, reading a parent would read its closed child.
    const closed = nested && !isChild && this.database === 'realtime';
    const allow = {
      read: closed ? [] : some(all),
      list: closed ? [] : some(ofCaller),
      create: some(all),
      update: some(all).map(limited),
      // The checks refuse a delete that lets a stranger replace the owner, so it goes by the path.
      delete: some(all.slice(1, 3)),
    };
    return { schema, kind, allow };
  }

  private isValid({ schema }: Declared, record: unknown) {
    return schema.safeParse(record).success;
  }

  /** A record that is valid or, with these odds for each value, may not be. */
  private record({ schema, kind }: Declared, odds = 0) {
    const value = (of) =>
      this.pick(this.chance(odds) ? VALUES : VALUES.filter((it) => of.safeParse(it).success));
    if (kind === 'scalar') return value(schema);
    if (kind === 'map') return { a: value(schema.valueType), b: value(schema.valueType) };
    const { shape } = this.pick(schema.options ?? [schema]);
    const fields = NAMES.filter((name) => !shape[name] === this.chance(odds))
      .filter((name) => !shape[name]?.safeParse(undefined).success || this.chance(0.7))
      .map((name) => [name, shape[name] ? value(shape[name]) : this.pick(VALUES)]);
    return { type: shape.type.value, owner: this.pick(UIDS), ...Object.fromEntries(fields) };
  }

  private write(path: string, old: unknown): Write {
    const it = this.declared[path];
    const next = this.record(it, 0.1);
    const byFields = it.kind !== 'scalar' && (old !== undefined || this.database === 'realtime');
    if (!byFields || this.chance(0.3))
      return this.chance(0.2) ? { remove: path } : { set: path, to: next };
    const removals = Object.fromEntries(Object.keys(old ?? {}).map((name) => [name, REMOVE]));
    if (old && this.chance(0.15)) return { update: path, with: removals };
    const changes = Object.entries({ ...removals, ...next });
    const made = this.chance(0.6) ? changes : [this.pick(changes)];
    return { update: path, with: Object.fromEntries(made) };
  }

  ask(): Ask {
    const present = Object.entries(this.declared).filter(() => this.chance(0.65));
    const world = Object.fromEntries(
      present.map(([path, it]) => [path, stored(this.database, this.record(it))]),
    );
    const user = this.chance(0.9)
      ? { uid: this.pick(UIDS), claims: { admin: this.chance(0.4) } }
      : null;
    const path = this.pick(Object.keys(this.declared));
    if (this.chance(0.8)) return { user, world, writes: [this.write(path, world[path])] };
    return this.chance(0.5)
      ? { user, world, get: path }
      : { user, world, list: path.replace(/\/[^/]*$/, '') };
  }

  private any(
    meanings: Meaning[],
    { user, world }: { user: Ask['user']; world: World },
    ...records
  ) {
    const parent = user && world[`docs/${user.uid}`];
    return meanings.some((it) => records.every((record) => it.holds({ user, record, parent })));
  }

  /** Whether the model allows the request. */
  reading(ask: Ask): boolean {
    if ('list' in ask) {
      return this.any(
        this.declared[ask.list === 'docs' ? PARENT : CHILD].allow.list,
        ask,
        undefined,
      );
    }
    const [write] = 'writes' in ask ? ask.writes : [];
    const path = write ? pathOf(write) : ask.get;
    const it = this.declared[path];
    const old = ask.world[path];
    if (!write) return this.any([...it.allow.read, ...it.allow.list], ask, old);

    const onRealtime = this.database === 'realtime';
    const replacesNode = onRealtime && !('update' in write);
    if (replacesNode && path === PARENT && ask.world[CHILD] !== undefined) return false;
    const next = applied(this.database, ask.world, [write])[path];
    // Removing a child that is not there leaves the node as it is, which a write of the parent may do.
    if (replacesNode && path === CHILD && old === undefined && next === undefined) {
      const to = ask.world[PARENT];
      if (this.reading({ ...ask, writes: [to ? { set: PARENT, to } : { remove: PARENT }] }))
        return true;
    }
    if (next === undefined) return this.any(it.allow.delete, ask, old);
    if (!this.isValid(it, next)) return false;
    if (old === undefined) return this.any(it.allow.create, ask, next);

    const mayWrite = (names: string[]) =>
      this.any(
        it.allow.update.filter(({ only }) => !only || names.every((name) => only.includes(name))),
        ask,
        old,
        next,
      );
    const names = isData(next) ? Object.keys({ ...old, ...next }) : [];
    const changed = names.filter((name) => !same(old[name], next[name]));
    // Realtime Database judges each path of a write by itself, so each may pass by another grant.
    const byPath =
      onRealtime && !replacesNode && Object.keys(write.with).every((it) => mayWrite([it]));
    return byPath || mayWrite(changed);
  }
}
