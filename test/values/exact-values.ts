/** Named cases on Firestore, for each way in which Firebreak edits or copies a record. */
import { expect } from 'chai';
import {
  anyone,
  cascade,
  defineModel,
  derivedField,
  firestore,
  join,
  latest,
  pii,
  total,
  view,
} from 'firebreak';
import { z } from 'zod';
import { stripped } from '../../functions/toolkit/derive/clean.js';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import { wire } from './raw.js';

const { double, int, list, map, text, time } = wire;
/** JavaScript reads these two as one number. */
const [ID, NEXT_ID] = [int('7318349394477056123'), int('7318349394477056124')];
const read = anyone();

export function testExactValues(db) {
  let at;
  /** Each test has collections of its own, since Google's emulator keeps what earlier runs stored. */
  beforeEach(() => (at = `t${crypto.randomUUID().slice(0, 8)}`));
  const source = (name, fields) => firestore(`${at}${name}/{id}`, { schema: z.object(fields) });

  async function copyOf(fields, record, value) {
    const things = source('things', fields);
    const copies = view(`${at}copies/{id}`, { from: things, value, read });
    const model = defineModel({ things, copies });
    for (const it of [record].flat()) await db.write(model, `${at}things/t`, map(it));
    return (await db.get(`${at}copies/t`)).mapValue.fields;
  }

  it('trims a name beside a 64-bit integer and a whole double', async () => {
    const line = z.object({ name: z.string().trim(), id: z.number(), price: z.number() });
    const orders = source('orders', { lines: z.array(line) });
    const order = (name) =>
      map({ lines: list([map({ name: text(name), id: ID, price: double(4) })]) });
    await db.write(defineModel({ orders }), `${at}orders/o`, order(' tea '));
    expect(await db.get(`${at}orders/o`)).to.deep.equal(order('tea'));
  });

  it('sorts numbers, renames keys and makes text of an integer, with no digit or type lost', async () => {
    const things = source('things', {
      sorted: z.array(z.number()).overwrite((it) => it.toSorted((a, b) => a - b)),
      byName: z.record(z.string().toLowerCase(), z.number()),
      code: z.coerce.string(),
    });
    const given = {
      sorted: list([ID, double(4), int(3)]),
      byName: map({ A: ID, B: NEXT_ID }),
      code: ID,
    };
    await db.write(defineModel({ things }), `${at}things/t`, map(given));
    expect(await db.get(`${at}things/t`)).to.deep.equal(
      map({
        sorted: list([int(3), double(4), ID]),
        byName: map({ a: ID, b: NEXT_ID }),
        code: text(ID.integerValue),
      }),
    );
  });

  it('tells a copied number from an equal one that was computed or is stored otherwise', async () => {
    const fields = { a: z.number(), b: z.number(), price: z.number(), count: z.int() };
    const record = { a: ID, b: NEXT_ID, price: double(4), count: int(4) };
    const value = ({ a, b, price, count }) => ({
      a: b,
      b: a,
      both: [count, price],
      letters: 'four'.length,
      doubled: price * 2,
      type: typeof a,
    });
    expect(await copyOf(fields, record, value)).to.deep.equal({
      a: NEXT_ID,
      b: ID,
      both: list([int(4), double(4)]),
      letters: int(4),
      doubled: int(8),
      type: text('number'),
    });
  });

  it('keeps each id with its row when a view sorts by ids that round to one number', async () => {
    const fields = { rows: z.array(z.object({ id: z.number(), name: z.string() })) };
    const rows = list([map({ id: ID, name: text('a') }), map({ id: NEXT_ID, name: text('b') })]);
    const value = (thing) => ({ rows: thing.rows.toSorted((a, b) => b.id - a.id) });
    expect(await copyOf(fields, { rows }, value)).to.deep.equal({ rows });
  });

  for (const [what, schema, before, after] of [
    ['its last digit', z.number(), ID, NEXT_ID],
    ['its type', z.number(), int(4), double(4)],
    ['the sign of zero', z.number(), int(0), double(-0)],
    [
      'a microsecond',
      z.date(),
      time('2027-01-01T00:00:00.000001Z'),
      time('2027-01-01T00:00:00.000002Z'),
    ],
  ]) {
    it(`updates a copy when a value changes only in ${what}`, async () => {
      const copy = await copyOf({ it: schema }, [{ it: before }, { it: after }], (it) => it);
      expect(copy).to.deep.equal({ it: after });
    });
  }

  it('copies exactly through a join, a derived field and a latest view', async () => {
    const shops = source('shops', { code: z.number(), fee: z.number() });
    const orders = source('orders', { shop: z.string(), fees: z.array(z.number()).optional() });
    const fees = () => join(shops, { by: 'shop', value: ({ code, fee }) => [code, fee] });
    const model = defineModel({
      shops,
      orders,
      field: derivedField(orders, 'fees', fees()),
      cards: view(`${at}cards/{id}`, {
        from: orders,
        value: () => ({}),
        join: { fees: fees() },
        read,
      }),
      newest: latest(`${at}newest/all`, {
        from: shops,
        by: () => 1,
        count: 1,
        value: (it) => it,
        read,
      }),
    });
    const shop = map({ code: ID, fee: double(4) });
    await db.write(model, `${at}shops/s`, shop);
    await db.write(model, `${at}orders/o`, map({ shop: text('s') }));
    const expected = list([ID, double(4)]);
    expect(await db.get(`${at}orders/o`)).to.deep.equal(map({ shop: text('s'), fees: expected }));
    expect(await db.get(`${at}cards/o`)).to.deep.equal(map({ fees: expected }));
    expect(await db.get(`${at}newest/all`)).to.deep.equal(map({ items: list([shop]) }));
  });

  it('adds fractions up to a whole sum, and removes a total that is back at zero', async () => {
    const votes = source('votes', { stars: z.number() });
    const sum = total(`${at}sum/all`, { from: votes, sum: { stars: (it) => it.stars }, read });
    const model = defineModel({ votes, sum });
    for (const id of 'ab') await db.write(model, `${at}votes/${id}`, map({ stars: double(4.5) }));
    const { stars } = (await db.get(`${at}sum/all`)).mapValue.fields;
    expect(Number(stars.doubleValue ?? stars.integerValue)).to.equal(9);
    for (const id of 'ab') await db.write(model, `${at}votes/${id}`, undefined);
    expect(await db.get(`${at}sum/all`)).to.equal(undefined);
  });

  it('leaves the rest of a map as it was when a cascade clears an id from it', async () => {
    const tags = source('tags', {});
    const posts = source('posts', { tags: z.record(z.string(), z.number()) });
    const model = defineModel({ tags, posts, untag: cascade(tags, { clear: posts, by: 'tags' }) });
    await db.write(model, `${at}tags/old`, map({}));
    await db.write(model, `${at}posts/p`, map({ tags: map({ a: ID, old: int(1), b: double(4) }) }));
    await db.write(model, `${at}tags/old`, undefined);
    expect(await db.get(`${at}posts/p`)).to.deep.equal(map({ tags: map({ a: ID, b: double(4) }) }));
  });

  it('strips PII from a list, as scrub does, and leaves the numbers beside it', async () => {
    const guest = z.object({
      phone: pii(z.string()),
      card: pii(z.number(), 'mask'),
      id: z.number(),
    });
    const parties = source('parties', { guests: z.array(guest) });
    const party = (fields) => map({ guests: list([map({ id: ID, paid: double(4), ...fields })]) });
    await db.put(`${at}parties/p`, party({ phone: text('555 0100'), card: ID }));
    await db.settle(defineModel({ parties }), (run) =>
      run.update('firestore', `${at}parties/p`, (stored) => stripped(parties, stored, '')),
    );
    expect(await db.get(`${at}parties/p`)).to.deep.equal(party({ card: text('•••6123') }));
  });

  it('keeps the stored form of each value that ingest sends again', async () => {
    const rows = source('rows', { name: z.string(), price: z.number(), at: z.date() });
    const row = (name) =>
      map({ name: text(name), price: double(4), at: time('2027-01-01T00:00:00.000001Z') });
    await db.put(`${at}rows/r`, row('old'));
    const sent = { id: 'r', name: 'new', price: 4, at: '2027-01-01T00:00:00Z' };
    await db.settle(defineModel({ rows }), (run) => ingest(run, rows, [sent]));
    expect(await db.get(`${at}rows/r`)).to.deep.equal(row('new'));
  });

  it('leaves a point that an object schema reads as a point', async () => {
    const places = source('places', {
      at: z.object({ latitude: z.number(), longitude: z.number() }),
    });
    const place = map({ at: { geoPointValue: { latitude: 1.5, longitude: 2 } } });
    expect(await db.write(defineModel({ places }), `${at}places/p`, place)).to.deep.equal([]);
    expect(await db.get(`${at}places/p`)).to.deep.equal(place);
  });
}
