/**
 * Random zod schemas, each with a maker of valid values in a database's raw form. A value comes with
 * what must be stored after its correction, and what a view must hold. Nothing here uses the engine.
 */
import { bytes, geoPoint, reference } from 'firebreak';
import { z } from 'zod';
import { DOCUMENTS, ranked, tree, wire } from './raw.js';

const BIG = [
  '7318349394477056123',
  '7318349394477056124',
  '-9223372036854775808',
  '9007199254740993',
];
const TIMES = [
  '2027-01-31T12:00:00.123456Z',
  '2027-01-31T12:00:00.123457Z',
  '1931-05-06T07:08:09.999999Z',
];
const DEEPEST = 3;

/** `next` gives random whole numbers. With `dirty`, some values need a correction. */
export function randomSchema(database, next: () => number) {
  const onFirestore = database === 'firestore';
  const raw = onFirestore ? wire : tree;
  const below = (limit) => next() % limit;
  const pick = (choices) => choices[below(choices.length)];
  const several = (make, most = 3) => Array.from({ length: below(most + 1) }, (_, at) => make(at));
  const used = new Set<string>();
  let dirty = false;
  let serial = 0;

  const sample = (given, stored = given, copy = stored) => {
    const priority = onFirestore ? undefined : pick([undefined, undefined, ++serial, `p${serial}`]);
    return { given: ranked(given, priority), stored: ranked(stored, priority), copy };
  };
  const column = (samples, name) =>
    Array.isArray(samples)
      ? samples.map((it) => it[name])
      : Object.fromEntries(Object.entries(samples).map(([key, it]) => [key, it?.[name]]));
  const listOf = (given, kept = given) =>
    sample(
      raw.list(column(given, 'given')),
      raw.list(column(kept, 'stored')),
      raw.list(column(kept, 'copy')),
    );
  const mapOf = (fields, undeclared = {}) => {
    const all = { ...fields, ...undeclared };
    return sample(
      raw.map(column(all, 'given')),
      raw.map(column(all, 'stored')),
      raw.map(column(fields, 'copy')),
    );
  };

  const number = () =>
    onFirestore
      ? pick([
          ...BIG.map(raw.int),
          raw.int(4),
          raw.int(0),
          ...[4, 0, -0, 2.5, 1e19, Number(BIG[0])].map(raw.double),
        ])
      : pick([4, 0, -2.5, 1e19]);
  const point = () => ({ geoPointValue: { latitude: 1.5, longitude: -2 } });
  const binary = () => ({ bytesValue: 'AP8Q' });
  const link = () => ({
    referenceValue: pick([
      `${DOCUMENTS}/a/b`,
      'projects/demo-other/databases/second/documents/a/b',
    ]),
  });
  const vector = () =>
    wire.map({ __type__: wire.text('__vector__'), value: wire.list([1, 0.5].map(wire.double)) });
  const anything = () =>
    pick([
      number,
      () => raw.time(pick(TIMES)),
      () => raw.map({ deep: raw.list([number(), number()]) }),
      ...(onFirestore
        ? [point, binary, link, vector, () => raw.double(pick([NaN, Infinity]))]
        : []),
    ])();
  const undeclared = () => (below(2) ? { extra: sample(anything()) } : {});
  const leaf = (schema, make) => () => ({ schema, make: () => sample(make()) });

  const leaves = {
    number: leaf(z.number(), number),
    date: leaf(z.date(), () => raw.time(pick(TIMES))),
    coercedDate: leaf(z.coerce.date(), () => raw.time(pick(TIMES))),
    dateInstance: leaf(z.instanceof(Date), () => raw.time(pick(TIMES))),
    unknown: leaf(z.unknown(), anything),
    json: leaf(z.json(), () => raw.map({ a: raw.list([number(), raw.text('x')]) })),
    template: leaf(z.templateLiteral(['n', z.int()]), () => raw.text('n1')),
    trimmed: () => ({
      schema: z.string().trim(),
      make: () =>
        sample(raw.text(dirty ? ` t${++serial} ` : `t${++serial}`), raw.text(`t${serial}`)),
    }),
    ...(onFirestore && {
      point: leaf(geoPoint(), point),
      bytes: leaf(bytes(), binary),
      reference: leaf(reference(), link),
    }),
  };

  /** An object around a value. It is never empty, and never a list, so it can stand anywhere. */
  const boxed = (inner, tag = 'box', object = z.object) => ({
    schema: object({ tag: z.literal(tag), [tag]: inner.schema }),
    make: () =>
      mapOf(
        { tag: sample(raw.text(tag)), [tag]: inner.make() },
        object === z.object ? undeclared() : {},
      ),
  });
  const around = (wrap) => (inner) => {
    const { schema, make } = inner();
    return { schema: wrap(schema), make };
  };
  const oneOf = (union, options) => ({
    schema: union(options.map(({ schema }) => schema)),
    make: () => pick(options).make(),
  });
  const list = (element) => ({
    schema: z.array(element.schema),
    make: () => listOf(several(() => element.make())),
  });
  /** A list whose correction sorts it by `at`, and leaves out each element whose `at` is negative. */
  const rearranged = (correct) => (inner) => {
    const { schema, make } = inner();
    const arrange = (rows) => rows.filter(({ at }) => at >= 0).sort((a, b) => a.at - b.at);
    return {
      schema: correct(z.array(z.object({ at: z.int(), value: schema })), arrange),
      make() {
        const rows = several((index) => {
          const at = dirty ? pick([-1, 1, 2, 3]) * 10 + index : index;
          return { at, ...mapOf({ at: sample(raw.int(at)), value: make() }, undeclared()) };
        }, 4);
        // An empty list has no value on Realtime Database, so one element always stays.
        rows.push({ at: 99, ...mapOf({ at: sample(raw.int(99)), value: make() }) });
        return listOf(rows, arrange(rows));
      },
    };
  };

  const containers = {
    object: (inner) => boxed(inner()),
    strict: (inner) => boxed(inner(), 'box', z.strictObject),
    list: (inner) => list(boxed(inner())),
    numbers: () => list(leaves.number()),
    sorted: rearranged((schema, arrange) => schema.overwrite(arrange)),
    rebuilt: rearranged((schema, arrange) =>
      schema.transform((rows) => arrange(rows).map((row) => ({ ...row }))),
    ),
    lazy: around((schema) => z.lazy(() => schema)),
    readonly: around((schema) => schema.readonly()),
    transform: around((schema) => schema.transform((it) => it)),
    refined: around((schema) => schema.refine(() => true)),
    preprocess: (inner) =>
      around((schema) => z.preprocess((it) => it, schema))(() => boxed(inner())),
    pipe: (inner) => around((schema) => z.unknown().pipe(schema))(() => boxed(inner())),
    codec: (inner) =>
      around((schema) => z.codec(schema, z.any(), { decode: (it) => it, encode: (it) => it }))(
        inner,
      ),
    catch: (inner) => around((schema) => schema.catch('overwritten'))(() => boxed(inner())),
    prefault: (inner) => around((schema) => schema.prefault('missing'))(() => boxed(inner())),
    nullable(inner) {
      const { schema, make } = boxed(inner());
      return { schema: schema.nullable(), make: () => (below(3) ? make() : sample(raw.nothing())) };
    },
    union: (inner) =>
      oneOf(z.union, [leaves.date(), leaves.trimmed(), list(boxed(inner())), boxed(inner())]),
    xor: (inner) => oneOf(z.xor, [boxed(inner(), 'one'), boxed(inner(), 'two')]),
    discriminated: (inner) =>
      oneOf(
        (options) => z.discriminatedUnion('tag', options),
        [boxed(inner(), 'one'), boxed(inner(), 'two')],
      ),
    untagged(inner) {
      const options = ['first', 'second'].map((name) => {
        const { schema, make } = inner();
        return {
          schema: z.object({ value: schema, [name]: z.boolean() }),
          make: () => mapOf({ value: make(), [name]: sample(raw.bool(true)) }, undeclared()),
        };
      });
      return oneOf(z.union, options);
    },
    tuple(inner) {
      const [first, rest] = [boxed(inner()), leaves.number()];
      return {
        schema: z.tuple([leaves.date().schema, first.schema], rest.schema),
        make: () => listOf([leaves.date().make(), first.make(), ...several(rest.make)]),
      };
    },
    intersection(inner) {
      const [left, right] = [inner(), inner()];
      return {
        schema: z
          .object({ left: left.schema, is: z.boolean() })
          .and(z.object({ right: right.schema })),
        make: () =>
          mapOf(
            { left: left.make(), is: sample(raw.bool(true)), right: right.make() },
            undeclared(),
          ),
      };
    },
    record(inner) {
      const { schema, make } = boxed(inner());
      const keys = pick([
        ['0', '1', '2'],
        ['a', 'b c', 'constructor'],
      ]);
      return {
        schema: z.record(z.string(), schema),
        make: () => mapOf(Object.fromEntries(several((at) => [keys[at], make()]))),
      };
    },
    catchall(inner) {
      const { schema, make } = boxed(inner());
      return {
        schema: z.object({ is: z.boolean() }).catchall(schema),
        make: () => mapOf({ is: sample(raw.bool(true)), other: make() }),
      };
    },
    recursive(inner) {
      const { schema, make } = inner();
      const node = z.object({
        is: z.boolean(),
        value: schema,
        get children() {
          return z.array(node);
        },
      });
      const grow = (depth) =>
        mapOf(
          {
            is: sample(raw.bool(true)),
            value: make(),
            children: listOf(several(() => grow(depth - 1), depth)),
          },
          undeclared(),
        );
      return { schema: node, make: () => grow(1) };
    },
  };

  function generate(depth) {
    const table = depth === 0 || (depth < DEEPEST && below(4) === 0) ? leaves : containers;
    const name = pick(Object.keys(table));
    used.add(name);
    return table[name](() => generate(depth - 1));
  }

  const [name, value] = [leaves.trimmed(), generate(DEEPEST)];
  return {
    schema: z.object({ name: name.schema, value: value.schema }),
    used,
    unused: [...Object.keys(leaves), ...Object.keys(containers)].filter((it) => !used.has(it)),
    record(needsCorrection) {
      dirty = needsCorrection;
      return mapOf({ name: name.make(), value: value.make() }, undeclared());
    },
  };
}
