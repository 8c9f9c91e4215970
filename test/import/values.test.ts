import { expect } from 'chai';
import { z } from 'zod';
import { column, imported, sourceWith } from './rig.js';

const iso = (values) => values.map((it) => (it instanceof Date ? it.toISOString() : it));
const allMatch = (reasons, pattern) => reasons.forEach((it) => expect(it).to.match(pattern));

describe('reading numbers', () => {
  it('reads each spelling that has one meaning', async () => {
    const cells = [
      '1,234.5',
      '1.234,5',
      '1\u00a0234,5',
      "1'234.5",
      '12,34,567',
      '−0,125',
      '.5',
      '+1e3',
    ];
    expect(await column(z.number(), cells)).to.deep.equal([
      1234.5, 1234.5, 1234.5, 1234.5, 1234567, -0.125, 0.5, 1000,
    ]);
  });

  it('names --decimal for 1.234, and obeys it', async () => {
    const cells = ['1.234', '1,234'];
    allMatch(await column(z.number(), cells), /--decimal point or --decimal comma/);
    expect(await column(z.number(), cells, { decimal: 'point' })).to.deep.equal([1.234, 1234]);
    expect(await column(z.number(), cells, { decimal: 'comma' })).to.deep.equal([1234, 1.234]);
    allMatch(await column(z.number(), ['1.5'], { decimal: 'comma' }), /does not fit --decimal/);
  });

  it('takes a point between commas for a decimal point, except in a whole number', async () => {
    const commas = { delimiter: ',' };
    expect(await column(z.number(), ['1.234'], commas)).to.deep.equal([1.234]);
    expect(await column(z.number(), ['1.234', '0,5'], commas)).to.deep.equal([1234, 0.5]);
    allMatch(await column(z.int(), ['1.000'], commas), /--decimal/);
  });

  it('lets the last row of a long file settle the first', async () => {
    const values = await column(z.number(), ['1.234', ...Array(20_000).fill('1'), '0,5']);
    expect(values[0]).to.equal(1234);
  });

  it('settles nothing by values that contradict each other', async () => {
    const [doubtful, ...clear] = await column(z.number(), ['1.234', '0,5', '0.5']);
    expect(doubtful).to.include('--decimal');
    expect(clear).to.deep.equal([0.5, 0.5]);
  });

  it('rejects what is more than a number', async () => {
    const cells = ['12 kg', '$5', '50%', '10²', '1,2,3', '1 2', '0x10', 'NaN', '1e999', '-', 'e5'];
    allMatch(await column(z.coerce.number(), cells), /^Not a number/);
    allMatch(await column(z.number(), ['9007199254740993']), /more digits/);
  });
});

describe('reading dates', () => {
  it('reads one instant from each spelling', async () => {
    const cells = [
      '2024-01-31T21:30:00Z',
      '2024-01-31 21:30:00+00',
      '2024-02-01T03:00+05:30',
      '2024/1/31 22:30:00.000 +0100',
      '1/31/2024, 9:30 PM UTC',
      'Wed, 31 Jan 2024 21:30:00 GMT',
      'Wed Jan 31 2024 16:30:00 GMT-0500 (Eastern Standard Time)',
      '31 de enero de 2024 21:30Z',
      '1706736600000',
    ];
    expect(iso(await column(z.date(), cells))).to.deep.equal(
      cells.map(() => '2024-01-31T21:30:00.000Z'),
    );
  });

  for (const [cell, flag, options, expected] of [
    [
      '01/02/2024',
      '--date-order dmy or --date-order mdy',
      { dateOrder: 'dmy' },
      '2024-02-01T00:00',
    ],
    ['01/02/2024', '--date-order', { dateOrder: 'mdy' }, '2024-01-02T00:00'],
    ['3-Feb-68', '--years-from', { yearsFrom: 1950 }, '1968-02-03T00:00'],
    ['24/02/03', '--years-from', { yearsFrom: 1950, dateOrder: 'ymd' }, '2024-02-03T00:00'],
    ['2024-07-01 12:00', '--time-zone', { timeZone: 'Europe/Berlin' }, '2024-07-01T10:00'],
    ['2024-01-01 12:05 am', '--time-zone', { timeZone: 'America/St_Johns' }, '2024-01-01T03:35'],
    ['45322', '--date-numbers excel', { dateNumbers: 'excel' }, '2024-01-31T00:00'],
    ['45322,5', '--date-numbers', { dateNumbers: 'excel', timeZone: 'UTC' }, '2024-01-31T12:00'],
    ['1706736600', '--date-numbers seconds', { dateNumbers: 'seconds' }, '2024-01-31T21:30'],
  ]) {
    it(`names ${flag} for ${cell}, which then gives ${expected}`, async () => {
      // No `catch` may hide an ambiguous value.
      expect((await column(z.date().catch(new Date(0)), [cell]))[0]).to.include(flag);
      expect(iso(await column(z.date(), [cell], options))).to.deep.equal([`${expected}:00.000Z`]);
    });
  }

  it('says which order another column showed', async () => {
    const source = sourceWith({ from: z.iso.date(), to: z.iso.date() });
    const { stored, notes } = await imported(source, 'a.csv', 'id,from,to\na,1/2/2024,13/2/2024');
    expect(stored.a).to.deep.equal({ from: '2024-02-01', to: '2024-02-13' });
    expect(notes).to.include('from is read with --date-order dmy');
  });

  it('rejects days and times that never were, or were twice', async () => {
    const cells = [
      '2023-02-29',
      '31/04/2024',
      '13/13/2024',
      '2024-01-01T25:00Z',
      '1 Foo 2024',
      'soon',
    ];
    allMatch(await column(z.coerce.date(), cells), /^Not a date/);
    const changes = ['2024-03-31 02:30', '2024-10-27 02:30'];
    allMatch(await column(z.date(), changes, { timeZone: 'Europe/Berlin' }), /Write its offset/);
  });

  it('respells ISO strings, and drops no part of one', async () => {
    expect(
      await column(z.iso.date(), ['31 Jan 2024', '20240131', '31.1.2024 00:00']),
    ).to.deep.equal(Array(3).fill('2024-01-31'));
    allMatch(await column(z.iso.date(), ['2024-01-31 09:30']), /only a day/);
    expect(await column(z.iso.datetime(), ['2024-01-31 10:30+01:00'])).to.deep.equal([
      '2024-01-31T09:30:00Z',
    ]);
    expect(
      await column(z.iso.time({ precision: -1 }), ['9:30', '2:05:00 PM', '09:30:15']),
    ).to.deep.equal(['09:30', '14:05', 'Invalid ISO time']);
  });
});

describe('reading other values', () => {
  it('leaves text alone, however like a number or a date', async () => {
    const cells = ['007', '1,5', '01/02/2024', 'TRUE', 'NULL', ' padded ', '=1+1', '[1]', '\ufa19'];
    expect(await column(z.string(), cells)).to.deep.equal(cells);
  });

  it('reads "no" as false even where coercion would not', async () => {
    const [no, maybe] = await column(z.coerce.boolean(), ['no', 'maybe']);
    expect(no).to.equal(false);
    expect(maybe).to.match(/^Not a boolean/);
  });

  it('says when a catch takes over', async () => {
    const source = sourceWith({ done: z.boolean().catch(false) });
    const { stored, notes } = await imported(source, 'a.csv', 'id,done\na,maybe');
    expect(stored).to.deep.equal({ a: { done: false } });
    expect(notes).to.match(/done .* correction/);
  });

  it('reads enums in any letter case, and unions', async () => {
    expect(await column(z.enum(['editor', 'viewer']), ['EDITOR'])).to.deep.equal(['editor']);
    expect(await column(z.literal([1, 2]), ['2'])).to.deep.equal([2]);
    const limit = z.union([z.boolean(), z.number(), z.literal('none')]);
    expect(await column(limit, ['1', 'no', 'None', 'none'])).to.deep.equal([
      1,
      false,
      'none',
      'none',
    ]);
  });

  it('takes an empty cell for no value', async () => {
    expect(await column(z.number().default(7), ['', 'NULL'])).to.deep.equal([7, 7]);
    expect(await column(z.number().nullable(), [''])).to.deep.equal([null]);
    expect(await column(z.string(), [''])).to.deep.equal(['']);
    allMatch(await column(z.coerce.number(), ['']), /expected number/);
  });

  it('reads lists as JSON, or names --list-separator', async () => {
    const list = z.array(z.number());
    expect(await column(list, ['[1, 2]', '3', ''])).to.deep.equal([[1, 2], [3], []]);
    allMatch(await column(list, ['1;2', '1,2']), /--list-separator/);
    expect(await column(list, ['1; 2,5'], { listSeparator: ';' })).to.deep.equal([[1, 2.5]]);
  });
});
