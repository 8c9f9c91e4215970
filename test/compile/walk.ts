/** Requests to every path of a model, by each kind of user. They are made from the model alone. */
import { INTERNAL, violationsPattern } from '../../functions/toolkit/model/layout.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import { parsePattern, pathOf } from '../../functions/toolkit/model/path.js';
import type { Database, Pattern } from '../../functions/toolkit/model/path.js';
import { childShape, type Shape } from '../../functions/toolkit/model/shape.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import { reservationKey } from '../../functions/toolkit/features/unique/key.js';
import type { Unique } from '../../functions/toolkit/features/unique/unique.js';
import { NOW, REMOVE, type Query, type Write } from '../support/clients.js';
import { stored, type Ask, type Data, type World } from './ask.js';
import { CHIEF, conditionsOf, edgesOf, EDITOR, OWNER, PAST, sampleOf } from './samples.js';
import { STRANGER, VIEWER } from './samples.js';

type Action = { get: string } | { list: string; query?: Query } | { writes: Write[] };

const place = (pattern: Pattern, uid = OWNER) =>
  pathOf(pattern, Object.fromEntries(pattern.params.map((it) => [it, it === 'uid' ? uid : 'x1'])));
const parentOf = (path: string) => path.replace(/\/?[^/]*$/, '');
const without = (data: Data, name: string) =>
  Object.fromEntries(Object.entries(data).filter(([key]) => key !== name));
const write = (...writes: Write[]): Action => ({ writes });

export class Walk {
  /** A record or an entry at every declared path. */
  readonly world: World = {};
  private readonly users: Ask['user'][];
  private readonly sources: Source[];
  private readonly others: Pattern[];

  constructor(
    private readonly model: Model,
    private readonly database: Database,
  ) {
    const claims = conditionsOf(model).flatMap((it) =>
      it.kind === 'comparison' && it.left.kind === 'token' && it.right.kind === 'literal'
        ? [[it.left.name, it.right.value]]
        : [],
    );
    const plain = [STRANGER, VIEWER, EDITOR, OWNER].map((uid) => ({ uid }));
    this.users = [null, ...plain, { uid: CHIEF, claims: Object.fromEntries(claims) }];
    const placed = Object.values(model.declarations)
      .filter((it) => 'pattern' in it)
      .filter(({ pattern }) => pattern.database === database);
    this.sources = placed.filter((it) => it.kind === 'source');
    this.others = [
      ...placed.filter(({ kind }) => kind !== 'source').map(({ pattern }) => pattern),
      violationsPattern(database),
      parsePattern(database, `${INTERNAL}/links/any/{uid}/{id}`),
      parsePattern(database, 'undeclared/{uid}'),
    ];
    for (const pattern of this.others) this.world[place(pattern)] = { value: 1, _owner: OWNER };
    for (const source of this.sources) {
      for (const uid of [CHIEF, OWNER]) {
        const aged = Object.entries(sampleOf(model, source, uid)).map(([name, it]) => [
          name,
          it === NOW ? PAST : it,
        ]);
        this.world[place(source.pattern, uid)] = stored(database, Object.fromEntries(aged)) as Data;
      }
    }
  }

  private asks(world: World, actions: (uid: string) => Action[]): Ask[] {
    return this.users.flatMap((user) =>
      actions(user?.uid ?? STRANGER).map((action) => ({ user, world, ...action })),
    );
  }

  private uniquesOf(source: Source) {
    return this.model.all('unique').filter(({ from }) => from === source);
  }

  private claim({ pattern, from }: Unique, value: string, holder: unknown, more = {}): Write {
    const path = pathOf(pattern, { [pattern.params[0]]: reservationKey(value) });
    return { set: path, to: { [from.pattern.params[0]]: holder, ...more } };
  }

  /** A write, with a claim on each unique value that it changes. */
  private claimed(source: Source, path: string, fields: Data, own: Write, old?: Data): Action {
    const claims = this.uniquesOf(source)
      .filter(({ field }) => typeof fields[field] === 'string' && fields[field] !== old?.[field])
      .map((it) => this.claim(it, fields[it.field], path.split('/').at(-1)));
    return write(own, ...claims);
  }

  private create(source: Source, path: string, to: Data): Action {
    return this.claimed(source, path, to, { set: path, to });
  }

  /** The record of `uid`, without the fields that a create grant excepts. */
  private creatable(source: Source, uid: string): Data {
    const excepted = source.allow.create.flatMap(({ except }) => except);
    return excepted.reduce(without, sampleOf(this.model, source, uid));
  }

  /** Each operation once, on every declared path, on all that lies above it, and on some below. */
  operations(): Ask[] {
    const around = new Set<string>();
    const asks = this.sources.flatMap((source) => {
      const path = place(source.pattern);
      const sample = sampleOf(this.model, source, OWNER);
      return [
        ...this.asks(this.world, () => [
          { get: path },
          write({ remove: path }),
          ...Object.entries(sample).map(([name, value]) =>
            write({ update: path, with: { [name]: value } }),
          ),
        ]),
        ...this.asks(without(this.world, path), (uid) => [
          this.create(source, path, sample),
          this.create(source, path, this.creatable(source, uid)),
        ]),
      ];
    });
    for (const pattern of [...this.sources.map((it) => it.pattern), ...this.others]) {
      const own = place(pattern);
      if (this.others.includes(pattern)) around.add(own);
      if (this.database === 'firestore') around.add(`${own}/below`).add(`${own}/below/x1`);
      for (let path = parentOf(own); path !== ''; path = parentOf(path)) around.add(path);
    }
    return [...asks, ...this.asks(this.world, () => [...around].flatMap((it) => this.tries(it)))];
  }

  private tries(path: string): Action[] {
    const writes = [write({ set: path, to: { value: 2 } }), write({ remove: path })];
    if (this.database === 'firestore') {
      return path.split('/').length % 2 === 1 ? [{ list: path }] : [{ get: path }, ...writes];
    }
    return [path in this.world ? { get: path } : { list: path }, ...writes];
  }

  /** Odd values in each field, and records that are missing, invalid or someone else's. */
  edges(): Ask[] {
    const views = this.model
      .all('view')
      .filter(({ pattern }) => pattern.database === this.database);
    return [
      ...this.sources.flatMap((source) => [
        ...this.fieldEdges(source, OWNER),
        ...(source.pattern.params.includes('uid') ? this.fieldEdges(source, CHIEF) : []),
        ...this.uniquesOf(source).flatMap((unique) => this.claimEdges(unique)),
      ]),
      ...views.flatMap(({ pattern, from }) => {
        const path = place(pattern);
        const stale = { ...this.world, [path]: { value: 1, _owner: STRANGER } };
        const unwritten = without(this.world, path);
        const worlds = [stale, unwritten, without(unwritten, place(from.pattern))];
        return worlds.flatMap((world) => this.asks(world, () => [{ get: path }]));
      }),
    ];
  }

  private fieldEdges(source: Source, uid: string): Ask[] {
    const { create, update } = source.allow;
    const path = place(source.pattern, uid);
    const [old, sample] = [this.world[path] as Data, sampleOf(this.model, source, uid)];
    const fields = create[0] || update[0] ? [...source.shape.fields] : [];
    const values = fields.flatMap(([name, shape]) => edgesOf(shape).map((it) => ({ [name]: it })));
    const maps = fields.filter(([name, { kind }]) => kind === 'map' && old[name]?.[EDITOR]);
    const seats = maps.flatMap(([name, shape]) =>
      [EDITOR, VIEWER, STRANGER].flatMap((key) =>
        [...edgesOf(childShape(shape, key) as Shape), REMOVE].map((it) => ({
          [`${name}/${key}`]: it,
        })),
      ),
    );
    const oddSeats = maps.map(([name]) => ({ [name]: { ...old[name], [STRANGER]: 7 } }));
    const removals = fields.map(([name]) => ({ [name]: REMOVE }));
    const change = (was: Data) => (it: Data) =>
      this.claimed(source, path, it, { update: path, with: it }, was);
    const fresh = this.creatable(source, uid);
    const bases = Object.keys(fresh).map((name) => without(fresh, name));
    const single = Object.entries(sample).map(([name, value]) => ({ [name]: value }));
    // Firestore has no such writes: a record that is a number, and an update of a missing one.
    const treeOnly =
      this.database === 'realtime' ? [write({ set: path, to: 1 }), ...single.map(change({}))] : [];
    const partial = Object.keys(old).flatMap((name) => [without(old, name), { [name]: old[name] }]);
    return [
      ...this.asks(this.world, () => [
        ...[...values, ...seats, ...removals, { stray: 1 }].map(change(old)),
        write({ set: path, to: old }),
        write({ set: path, to: sample }),
        ...treeOnly,
      ]),
      ...this.asks(without(this.world, path), () => [
        ...[...bases, ...single].map((to) => this.create(source, path, to)),
        ...[...values, ...oddSeats, { stray: 1 }].map((it) =>
          this.create(source, path, { ...fresh, ...it }),
        ),
        { get: path },
        write({ remove: path }),
        ...treeOnly,
      ]),
      ...partial
        .filter((was) => Object.keys(was).length > 0)
        .flatMap((was) =>
          this.asks({ ...this.world, [path]: was }, () =>
            [...single, ...removals].map(change(was)),
          ),
        ),
      ...maps.flatMap(([name]) =>
        this.asks({ ...this.world, [path]: { [name]: { [EDITOR]: old[name][EDITOR] } } }, () => [
          write({ update: path, with: { [`${name}/${EDITOR}`]: REMOVE } }),
        ]),
      ),
      ...(source.subtree && this.database === 'firestore'
        ? this.asks({ ...this.world, [`${path}/below/x1`]: { value: 1 } }, () =>
            this.tries(`${path}/below/x1`),
          )
        : []),
    ];
  }

  private claimEdges(unique: Unique): Ask[] {
    const path = place(unique.from.pattern);
    const [id, old] = [path.split('/').at(-1), this.world[path] as Data];
    const [held, wanted] = [old[unique.field] as string, 'Other2'];
    const rename = (to: unknown): Write => ({ update: path, with: { [unique.field]: to } });
    const taken = this.claim(unique, wanted, STRANGER) as { set: string; to: Data };
    const worlds = [
      this.world,
      { ...this.world, [taken.set]: taken.to },
      { ...this.world, [taken.set]: (this.claim(unique, wanted, id) as typeof taken).to },
    ];
    const claims = [
      ...[id, STRANGER, '', `${id}/`, 7].map((holder) => this.claim(unique, wanted, holder)),
      this.claim(unique, wanted, id, { stray: 1 }),
      this.claim(unique, held, id),
      { remove: taken.set },
    ];
    return worlds.flatMap((world) =>
      this.asks(world, () => [
        ...[wanted, held.toUpperCase()].flatMap((to) => [
          write(rename(to)),
          ...claims.map((claim) => write(rename(to), claim)),
        ]),
        ...claims.map((claim) => write(claim)),
        write(rename(wanted), claims[0], this.claim(unique, 'spare', id)),
      ]),
    );
  }
}
