import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { pii } from '../../functions/toolkit/model/fields.js';
import { firestore } from '../../functions/toolkit/model/source.js';
import { cellsOf } from '../../scripts/import/csv/cells.js';
import { MAX_ROW_SIZE } from '../../scripts/import/row.js';
import { imported, refusal, sourceWith } from './rig.js';

const things = sourceWith({ name: z.string(), size: z.int().optional() });

describe('importing CSV', () => {
  it('reports bad rows by line and field, and stores those around them', async () => {
    const text = [
      'id,name,size',
      'a,"two\nlines",1',
      'b,"never closed,2',
      'c,5" nail,3',
      'd,"quoted",big',
      'e,one, too many,4',
      'f,short',
      ',no id,5',
      '1.23457E+15,rounded,6',
      'g,"Bob" Smith,7',
      'h,"open at the end,8',
      'i,last,9',
      'Total,,45',
    ].join('\n');
    const { stored, places } = await imported(things, 'a.csv', text);
    expect(Object.values(stored).map(({ name }) => name)).to.deep.equal([
      'two\nlines',
      '5" nail',
      '"Bob" Smith',
      'last',
    ]);
    expect(places).to.deep.equal(['4', '6 size', '7', '8', '9 thingId', '10 id', '12', '14']);
  });

  it('gives back the cells of any well-formed file, with their lines', () => {
    const cell = fc.string({ unit: fc.constantFrom('a', ' ', '"', ',', '\t', '\n', 'é') });
    const table = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }));
    const property = fc.property(table, fc.constantFrom(',', '\t'), (rows, delimiter) => {
      const write = (it) => (/^a*$/.test(it) ? it : `"${it.replaceAll('"', '""')}"`);
      const texts = rows.map((row) => `${row.map(write).join(delimiter)}\n`);
      const lineOf = (at) => texts.slice(0, at).join('').split('\n').length;
      expect([...cellsOf([...texts.join('')], delimiter)]).to.deep.equal(
        rows.map((cells, at) => ({ line: lineOf(at), cells })),
      );
    });
    fc.assert(property, { seed: 2 });
  });

  it('gets past an open quote and a line that are too long to hold', () => {
    const rows = `x,${'y'.repeat(MAX_ROW_SIZE / 16)}\n`.repeat(40);
    const found = [...cellsOf([`a,"open\n${rows}${'z'.repeat(MAX_ROW_SIZE + 1)}\nb,c`], ',')];
    expect(found.filter((it) => it.flaw).map(({ line }) => line)).to.deep.equal([1, 42]);
    expect(found).to.have.length(43);
  });

  it('fills objects and maps from several columns', async () => {
    const source = sourceWith({
      home: z.object({ city: z.string(), floor: z.int() }).optional(),
      roles: z.record(z.string(), z.enum(['editor', 'viewer'])),
    });
    const text = 'id,Home City,home.floor,roles.Ada,roles.__proto__\na,Oslo,3,Editor,viewer\nb,,,,';
    expect((await imported(source, 'a.csv', text)).stored).to.deep.equal({
      a: {
        home: { city: 'Oslo', floor: 3 },
        roles: { Ada: 'editor', '~5F_proto__': 'viewer' },
      },
      b: { roles: {} },
    });
  });

  it('keeps every column for a source that takes any field', async () => {
    const source = firestore('things/{thingId}', { schema: z.looseObject({}) });
    const { stored } = await imported(source, 'a.csv', 'Title\nx;y\n1;2', { idPrefix: 'r' });
    expect(stored).to.deep.equal({ r1: { x: '1', y: '2' } });
  });

  it('says which columns it left out or missed, unless a header may be a value', async () => {
    const { notes } = await imported(things, 'a.csv', 'id,name,Colour,ada@example.com,\na,b,c,d,e');
    expect(notes).to.include('Colour, column 4').and.include('no column for size');
    expect(notes).to.include('Column 5 has no header');
  });

  it('refuses a header that cannot work, and names the option that fixes it', async () => {
    for (const [text, hint, options] of [
      ['sku,name\na,b', '--column thingId=HEADER', { column: [['thingId', 'SKU']] }],
      ['name\nb', '--id-prefix', { idPrefix: 'n' }],
      ['id,title\na,b', '--column name=HEADER', { column: [['name', 'title']] }],
      ['id,NAME,Name\na,c,b', 'Columns 2 and 3', { column: [['name', 'Name']] }],
      ['id:name\na:b', '--delimiter', { delimiter: ':' }],
    ]) {
      expect(await refusal(things, 'a.csv', text)).to.include(hint);
      const { stored } = await imported(things, 'a.csv', text, options);
      expect(Object.values(stored)).to.deep.equal([{ name: 'b' }]);
    }
  });

  it('lets no --column carry PII past its policy', async () => {
    const source = sourceWith({ email: pii(z.string()) });
    const options = { column: [['id', 'E-Mail']] };
    expect(await refusal(source, 'a.csv', 'E-Mail\na@example.com', options)).to.include('PII');
    const nested = sourceWith({ home: z.object({ street: pii(z.string()) }), copy: z.unknown() });
    expect(await refusal(nested, 'a.json', '[]', { column: [['copy', 'home']] })).to.include('PII');
    expect(await refusal(nested, 'a.json', '[]', { column: [['home', 'Haus']] })).to.include(
      'not refused',
    );
  });
});
