import { expect } from 'chai';
import { defineModel, firestore, geoPoint, realtime } from 'firebreak';
import { z } from 'zod';
import { clean } from '../../functions/toolkit/derive/clean.js';
import { revive } from '../../functions/toolkit/derive/revive.js';

const declare = (source, it) => {
  const things = source('things/{id}', { schema: z.object({ it }) });
  defineModel({ things });
  return things;
};
const corrected = (schema, it) => clean(declare(firestore, schema), { it }, '').stored.it;
const codec = (from, to) => z.codec(from, to, { decode: (it) => new Date(it), encode: Number });

describe('schemas that cannot work', () => {
  for (const [name, schema, message] of [
    ['a bigint in a tuple', z.tuple([z.bigint()]), /stores a z\.bigint/],
    ['a bigint literal', z.literal(1n), /stores a z\.bigint/],
    ['a set in a lazy schema', z.lazy(() => z.set(z.string())), /stores a z\.set/],
    ['a map as a catchall', z.object({}).catchall(z.map(z.string(), z.int())), /stores a z\.map/],
    ['a codec from text to a date', codec(z.iso.datetime(), z.date()), /a string into a date/],
    ['stringbool', z.stringbool().catch(false), /a string into a boolean/],
    [
      'a pipe from text to a number',
      z.string().transform(Number).pipe(z.int()),
      /a string into a number/,
    ],
  ]) {
    it(`refuses ${name}`, () => {
      for (const source of [firestore, realtime])
        expect(() => declare(source, schema)).to.throw(message);
    });
  }

  it('refuses what only the other database can store', () => {
    for (const schema of [z.tuple([geoPoint()]), z.tuple([z.nan()])]) {
      declare(firestore, schema);
      expect(() => declare(realtime, schema)).to.throw(/store/);
    }
    const millis = codec(z.number(), z.date());
    expect(clean(declare(realtime, millis), { it: 5 }, '')).to.deep.include({
      changed: false,
      record: { it: new Date(5) },
    });
    expect(() => declare(firestore, millis)).to.throw(/a number into a date/);
  });

  it('builds where another part of the schema makes the record valid', () => {
    const toNumber = z.string().pipe(z.coerce.number());
    expect(corrected(z.union([toNumber, z.number()]), '5')).to.equal(5);
    expect(corrected(toNumber.transform(String), '05')).to.equal('5');
    expect(
      corrected(
        z.lazy(() => z.union([z.bigint(), z.string()])),
        'a',
      ),
    ).to.equal('a');
    expect(
      corrected(
        z.lazy(() => z.object({ 'a.b': z.int() })),
        { 'a.b': 1 },
      ),
    ).to.deep.equal({ 'a.b': 1 });
  });
});

describe('undeclared fields', () => {
  const rows = z.array(z.object({ n: z.int() }));
  const row = (n, note) => ({ n, note });

  it('stay with their element, even where the declared fields of two are equal', () => {
    const given = [row(2, 'a'), row(1, 'b'), row(1, 'c')];
    const sort = (it) => it.sort((a, b) => a.n - b.n);
    for (const schema of [rows.overwrite(sort), z.preprocess(sort, rows)]) {
      expect(corrected(schema, given)).to.deep.equal([row(1, 'b'), row(1, 'c'), row(2, 'a')]);
    }
    expect(
      corrected(
        rows.overwrite((it) => it.slice(-1)),
        given,
      ),
    ).to.deep.equal([row(1, 'c')]);
  });

  it('go to no element that a correction adds', () => {
    const withZero = rows.overwrite((it) => (it[0].n === 0 ? it : [{ n: 0 }, ...it]));
    expect(corrected(withZero, [row(1, 'a')])).to.deep.equal([{ n: 0 }, row(1, 'a')]);
  });

  it('outlast a transform and a fallback, but not a correction that removes them', () => {
    const object = z.object({ n: z.int() });
    expect(
      corrected(
        object.transform(() => ({ n: 1 })),
        row(2, 'a'),
      ),
    ).to.deep.equal(row(1, 'a'));
    expect(corrected(object.catch({ n: 1 }), row('x', 'a'))).to.deep.equal(row(1, 'a'));
    expect(
      corrected(
        z.preprocess(({ n }) => ({ n }), object),
        row(1, 'a'),
      ),
    ).to.deep.equal({ n: 1 });
  });

  it('take the spelling of their map keys along', () => {
    const schema = z
      .array(z.object({ n: z.int(), seen: z.record(z.string(), z.boolean()) }))
      .overwrite((it) => it.toSorted((a, b) => a.n - b.n));
    const given = [
      { n: 2, seen: { 'a.b': true } },
      { n: 1, seen: { 'a~2Eb': true } },
    ];
    expect(corrected(schema, given)).to.deep.equal(given.toReversed());
  });
});

describe('values inside tuples and unions', () => {
  it('are read back where Realtime Database stores nothing', () => {
    const schema = z.tuple([z.date(), z.array(z.int()), z.string().nullable()]);
    expect(clean(declare(realtime, schema), { it: { 0: 5 } }, '')).to.deep.include({
      changed: false,
      record: { it: [new Date(5), [], null] },
    });
  });

  it('get their types from JSON', () => {
    const option = (kind, at) => z.object({ kind: z.literal(kind), at });
    const event = z.discriminatedUnion('kind', [
      option('text', z.string()),
      option('date', z.date()),
    ]);
    const { shape } = declare(firestore, z.tuple([event, event, z.lazy(() => z.date())]));
    const [text, date] = ['2027-01-31', new Date('2027-01-31')];
    expect(
      revive(shape, { it: [{ kind: 'text', at: text }, { kind: 'date', at: text }, text] }),
    ).to.deep.equal({
      it: [{ kind: 'text', at: text }, { kind: 'date', at: date }, date],
    });
  });
});
