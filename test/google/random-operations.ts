/**
 * Seeded writes and queries in the form of the REST API, many of them invalid.
 *
 * Left out, since production is documented to do as the embedded Firestore does:
 * - indexes, and the limits on sizes and counts;
 * - an empty `select`, for which the emulator returns no fields rather than all;
 * - descending order by `__name__` with no other order, which the emulator refuses;
 * - a collection group under a document, which the emulator refuses;
 * - an array as an element in an array transform, which the emulator accepts.
 *
 * Also left out:
 * - transactions, listeners, vectors, and -0, which the emulator's REST API reads as 0;
 * - times finer than a microsecond, which the emulator does not round in a filter;
 * - inside an OR, an inequality that nothing can match, whose field the emulator then does not order by;
 * - the last digits of a sum or an average of doubles.
 */
import { seeded } from './seeded.js';

const PATHS = ['c/a', 'c/b', 'c/B', 'c/é', 'c/10', 'c/9', 'c/a/c/x', 'c/a/c/y', 'd/a/c/a', 'd/b'];
const FIELDS = ['a', 'a', 'a', 'b', 'b', 'm', 'm.a', 'm.b', '`x.y`'];
const COMPARISONS =
  'EQUAL NOT_EQUAL LESS_THAN LESS_THAN_OR_EQUAL GREATER_THAN GREATER_THAN_OR_EQUAL';

const all = (type, values) => values.map((value) => ({ [type]: value }));
const NUMBERS = [
  ...all('integerValue', ['0', '1', '1', '2', '-3', '9007199254740993', '9223372036854775807']),
  ...all('doubleValue', [0, 1, 1.5, -2.25, 2 ** 53, 'NaN', 'Infinity', '-Infinity']),
];
const SCALARS = [
  ...NUMBERS,
  { nullValue: null },
  ...all('booleanValue', [true, false]),
  ...all('stringValue', ['', 'a', 'B', '\uffff', '😀']),
  ...all('bytesValue', ['', 'AQ==', '/w==']),
  ...all('timestampValue', ['1969-12-31T23:59:59.500Z', '2020-01-01T00:00:00.123456Z']),
  ...all('geoPointValue', [
    { latitude: 1, longitude: 2 },
    { latitude: 1, longitude: -2 },
  ]),
];

export function randomOperations(root: string, seed: number) {
  const { between, chance, pick, several } = seeded(seed);
  const maybe = (odds, make) => (chance(odds) ? make() : undefined);
  const name = () => `${root}/${pick(PATHS)}`;
  const reference = () => ({ referenceValue: name() });
  const array = (low, make) => ({ arrayValue: { values: several(low, 3, make) } });
  const used = [];

  function value(depth = 1) {
    if (used.length > 0 && chance(0.4)) return pick(used);
    if (depth > 0 && chance(0.2)) return array(0, () => (chance(0.8) ? pick(SCALARS) : map(0)));
    if (depth > 0 && chance(0.1)) return map(depth - 1);
    used.push(chance(0.06) ? reference() : pick(SCALARS));
    return used.at(-1);
  }
  function fields(names, depth) {
    const present = names.filter(() => chance(0.8));
    return Object.fromEntries(present.map((it) => [it, it === 'm' ? map(depth) : value(depth)]));
  }
  const map = (depth) => ({ mapValue: { fields: fields(['a', 'b'], depth) } });
  const document = (at) => ({ name: at, fields: fields(['a', 'b', 'm', 'x.y'], 1) });

  function transform() {
    const elements = () => ({
      values: several(0, 3, () => value()).filter((it) => !it.arrayValue),
    });
    const operand = () => (chance(0.95) ? pick(NUMBERS) : value());
    const [kind, make] = pick([
      ...['increment', 'maximum', 'minimum'].map((kind) => [kind, operand]),
      ['appendMissingElements', elements],
      ['removeAllFromArray', elements],
    ]);
    // No query reads the server's time, since it differs between the two sides.
    if (chance(0.1)) return { fieldPath: 'time', setToServerValue: 'REQUEST_TIME' };
    return { fieldPath: pick(FIELDS), [kind]: make() };
  }

  function write() {
    const currentDocument = maybe(0.2, () =>
      pick([
        { exists: true },
        { exists: true },
        { exists: false },
        { updateTime: '2001-01-01T00:00:00Z' },
      ]),
    );
    if (chance(0.1)) return { delete: name(), currentDocument };
    return {
      update: document(name()),
      updateMask: maybe(0.6, () => ({ fieldPaths: several(0, 2, () => pick(FIELDS)) })),
      updateTransforms: maybe(0.6, () => several(1, 2, transform)),
      currentDocument,
    };
  }

  const field = () => ({ fieldPath: chance(0.1) ? '__name__' : pick(FIELDS) });
  const operandFor = ({ fieldPath }) =>
    fieldPath === '__name__' && chance(0.95) ? reference() : value();

  function filter(depth, inOr = false) {
    if (depth > 0 && chance(0.35)) {
      const op = pick(['AND', 'OR']);
      const part = (below) => filter(below, inOr || op === 'OR');
      return {
        compositeFilter: { op, filters: [...several(1, 2, () => part(depth - 1)), part(0)] },
      };
    }
    const at = field();
    if (chance(0.1)) {
      return {
        unaryFilter: { field: at, op: pick(['IS_NULL', 'IS_NAN', 'IS_NOT_NULL', 'IS_NOT_NAN']) },
      };
    }
    if (chance(0.25)) {
      const op = pick(['IN', 'NOT_IN', 'ARRAY_CONTAINS_ANY']);
      return {
        fieldFilter: { field: at, op, value: array(chance(0.05) ? 0 : 1, () => operandFor(at)) },
      };
    }
    const op = pick([...COMPARISONS.split(' '), 'ARRAY_CONTAINS']);
    const isPlain = inOr && /THAN|NOT/.test(op) && at.fieldPath !== '__name__';
    const operand = isPlain ? { integerValue: op.startsWith('LESS') ? '2' : '0' } : operandFor(at);
    return { fieldFilter: { field: at, op, value: operand } };
  }

  function structuredQuery() {
    const order = () => ({ field: field(), direction: pick(['ASCENDING', 'DESCENDING']) });
    const orderBy = several(0, 2, order);
    if (orderBy[0]?.field.fieldPath === '__name__') orderBy[0].direction = 'ASCENDING';
    const cursor = () => ({
      values: orderBy.slice(0, between(1, 2)).map((it) => operandFor(it.field)),
      before: chance(0.5),
    });
    return {
      from: [{ collectionId: 'c', allDescendants: chance(0.6) }],
      where: maybe(0.65, () => filter(2)),
      orderBy,
      startAt: maybe(orderBy.length > 0 ? 0.25 : 0, cursor),
      endAt: maybe(orderBy.length > 0 ? 0.25 : 0, cursor),
      offset: maybe(0.15, () => between(0, 2)),
      limit: maybe(0.25, () => between(0, 4)),
    };
  }

  function aggregation(_, index) {
    const of = { field: { fieldPath: pick(FIELDS) } };
    const count = { upTo: maybe(0.3, () => String(between(1, 3))) };
    return { alias: `n${index}`, ...pick([{ count }, { sum: of }, { avg: of }]) };
  }

  return {
    /** Writes every document. */
    fill: () => ({ writes: PATHS.map((path) => ({ update: document(`${root}/${path}`) })) }),
    everything: { documents: PATHS.map((path) => `${root}/${path}`) },
    /** The method, its body, and the document that it is called under. */
    next() {
      if (chance(0.3)) return ['commit', { writes: several(1, 3, write) }, ''];
      const query = structuredQuery();
      const parent = !query.from[0].allDescendants && chance(0.2) ? 'c/a' : '';
      if (chance(0.75)) {
        const select = maybe(0.15, () => ({ fields: several(1, 2, field) }));
        return ['runQuery', { structuredQuery: { ...query, select } }, parent];
      }
      const structuredAggregationQuery = {
        structuredQuery: query,
        aggregations: several(1, 2, aggregation),
      };
      return ['runAggregationQuery', { structuredAggregationQuery }, parent];
    },
  };
}
