import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { z } from 'zod';
import { imported, refusal, sourceWith } from './rig.js';

const things = sourceWith({
  fullName: z.string().min(1),
  price: z.number(),
  joined: z.date(),
  active: z.boolean(),
  zip: z.string(),
  note: z.string().optional(),
});

const HEADER = ['id', 'fullName', 'price', 'joined', 'active', 'zip', 'note'];
const ROWS = [
  ['a', 'Zoë Müller', '1234.5', '2024-03-17', 'true', '01234', 'Tea, “cake”; 5 €'],
  ['b', 'José Núñez', '0.75', '2023-11-02', 'false', '99501', 'Said "hi"\nand left'],
  ['c', 'Ann Lee', '1.125', '2022-01-05', 'true', '10001', ''],
];
const RECORDS = ROWS.map(([id, fullName, price, joined, active, zip, note]) => ({
  id,
  fullName,
  price: Number(price),
  joined,
  active: active === 'true',
  zip,
  ...(note && { note }),
}));
const byId = (change) => Object.fromEntries(RECORDS.map(({ id, ...it }) => [id, change(it)]));
const EXPECTED = byId((it) => ({ ...it, joined: new Date(it.joined) }));

const quoted = (cell) => (/[",;\t|\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
const csv = (rows = [HEADER, ...ROWS], delimiter = ',') =>
  rows.map((row) => `${row.map(quoted).join(delimiter)}\n`).join('');
const respelled = (at, cells) => [HEADER, ...ROWS.map((row, n) => row.with(at, cells[n]))];
const lines = (records, indent?) =>
  records.map((it) => JSON.stringify(it, null, indent)).join('\n');

const CLEAN = { csv: csv(), json: JSON.stringify(RECORDS, null, 2), jsonl: lines(RECORDS) };

const SAVED = {
  'as it is': (text) => text,
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => iconv.encode(text, 'utf-16le', { addBOM: true }),
  'UTF-16BE': (text) => iconv.encode(text, 'utf-16be', { addBOM: true }),
  'UTF-16 with no mark': (text) => iconv.encode(text, 'utf-16le'),
  'UTF-32': (text) => iconv.encode(text, 'utf-32le', { addBOM: true }),
  'Windows-1252': (text) => iconv.encode(text, 'windows-1252'),
  'Windows line ends': (text) => text.replaceAll('\n', '\r\n'),
  'old Mac line ends': (text) => text.replaceAll('\n', '\r'),
  'mixed line ends': (text) => text.replace('\n', '\r\n'),
  'blank lines': (text) => `\n${text.replace('\n', '\n  \n\n')}\n\n`,
  'accents apart from their letters': (text) => text.normalize('NFD'),
  'a code fence': (text) => `\`\`\`text\n${text}\n\`\`\`\n`,
};

const VARIANTS = {
  csv: {
    semicolons: csv(undefined, ';'),
    tabs: csv(undefined, '\t'),
    pipes: csv(undefined, '|'),
    'spaces around cells': csv(undefined, ' , '),
    'a sep line': `sep=;\n${csv(undefined, ';')}`,
    'decimal commas': csv(respelled(2, ['1.234,5', '0,75', '1,125']), ';'),
    'thousands and exponents': csv(respelled(2, ['1,234.50', '7.5E-1', '１.１２５'])),
    'other headers': csv([
      [' ID', 'Full Name ', 'PRICE', 'Joined:', 'Active?', 'ZIP', 'Note'],
      ...ROWS,
    ]),
    'the parameter for a header': csv().replace('id', 'thing_id'),
    'a title and details above': `Members, by "name"\nPrice,EUR\n,,,\n${csv()}`,
    'columns in reverse': csv([HEADER, ...ROWS].map((row) => row.toReversed())),
    'an unknown column': csv([HEADER, ...ROWS].map((row) => [...row, 'extra'])),
    'a delimiter after each row': csv([HEADER, ...ROWS.map((row) => [...row, ''])]),
    'rows of bare delimiters': `${csv()},,,,,,\n,,,,,,\n\x1a`,
    'two files joined': csv([HEADER, ROWS[0], HEADER, ...ROWS.slice(1)]),
    'days first': csv(respelled(3, ['17.03.2024', '02.11.2023', '5.1.2022'])),
    'months first': csv(respelled(3, ['3/17/2024', '11/2/2023', '1/5/2022'])),
    'named months': csv(respelled(3, ['17. März 2024', 'Nov 2nd, 2023', '05-JAN-2022'])),
    'other booleans': csv(respelled(4, ['Yes', 'FALSCH', '1'])),
    'codes as formulas': csv().replace('01234', '="01234"'),
  },
  json: {
    'one line': JSON.stringify(RECORDS),
    'a wrapper': JSON.stringify({ count: 3, tags: ['x'], data: RECORDS }),
    'keyed by id': JSON.stringify(byId((it) => it)),
    'a database export': JSON.stringify({ other: { z: RECORDS[0] }, things: byId((it) => it) }),
    'objects one after another': lines(RECORDS, 2),
    'JSON Lines under this name': lines(RECORDS),
    'comments and a last comma': `// All [members]\n${CLEAN.json.replace(/\n]$/, ', /* } */\n]')}`,
    'values as text': JSON.stringify(
      ROWS.map((row) => Object.fromEntries(HEADER.map((key, at) => [key, row[at] || null]))),
    ),
    'other keys': CLEAN.json.replaceAll('"fullName"', '"full_name"').replaceAll('"id"', '"_id"'),
    milliseconds: JSON.stringify(RECORDS.map((it) => ({ ...it, joined: Date.parse(it.joined) }))),
  },
  jsonl: { 'an array under this name': CLEAN.json, commas: CLEAN.jsonl.replaceAll('\n', ',\n') },
  txt: CLEAN,
};

describe('files as people save them', () => {
  const same = (title, name, content) =>
    it(`reads ${name}: ${title}`, async () => {
      const { stored, problems } = await imported(things, name, content);
      expect(problems).to.deep.equal([]);
      expect(stored).to.deep.equal(EXPECTED);
    });

  for (const [format, text] of Object.entries(CLEAN)) {
    for (const [title, save] of Object.entries(SAVED)) same(title, `a.${format}`, save(text));
  }
  for (const [extension, variants] of Object.entries(VARIANTS)) {
    for (const [title, text] of Object.entries(variants)) same(title, `a.${extension}`, text);
  }

  it('says when it takes a file for Windows-1252', async () => {
    const { notes } = await imported(things, 'a.csv', SAVED['Windows-1252'](CLEAN.csv));
    expect(notes).to.match(/windows-1252.*--encoding/);
  });

  for (const [encoding, name] of [
    ['windows-1251', 'Мария Иванова'],
    ['windows-1250', 'Małgorzata Dąbrowska'],
    ['shift_jis', '山田さくら'],
    ...['東京', '山田', '田中', '日本', '猫', '花', 'ねこ', 'Tシャツ', 'ﾀﾅｶ'].map((word) => [
      'shift_jis',
      word,
    ]),
    ['gbk', '王小明'],
  ]) {
    it(`asks for --encoding rather than misread ${name} in ${encoding}`, async () => {
      const file = iconv.encode(csv([HEADER, ROWS[2].with(1, name)]), encoding);
      expect(await refusal(things, 'a.csv', file)).to.include('--encoding');
      expect((await imported(things, 'a.csv', file, { encoding })).stored.c.fullName).to.equal(
        name,
      );
    });
  }

  it('still reads one Western word whose bytes are valid Shift-JIS too', async () => {
    for (const name of [
      'O’Brien',
      'Renée',
      'Müller',
      'Škoda',
      'Ärzte',
      'ça',
      'étés',
      '£5',
      '20°C',
      'a—b',
    ]) {
      const file = iconv.encode(csv([HEADER, ROWS[2].with(1, name)]), 'windows-1252');
      expect((await imported(things, 'a.csv', file)).stored.c.fullName).to.equal(name);
    }
  });

  it('rejects only the row that has a stray byte', async () => {
    const file = Buffer.from(CLEAN.csv);
    file[file.indexOf('Ann')] = 0xc4;
    const { stored, problems } = await imported(things, 'a.csv', file);
    expect(stored).to.deep.equal({ a: EXPECTED.a, b: EXPECTED.b });
    expect(problems).to.have.length(1);
    expect(problems[0]).to.include({ line: 5, field: 'fullName' });
  });

  it('keeps characters and line ends whole across the chunks that it reads', async () => {
    const note = 'é😀"\n'.repeat(9);
    const rows = Array.from({ length: 3000 }, (_, id) => ROWS[0].with(0, `${id}`).with(6, note));
    const text = `${csv([HEADER, ...rows])}z,,1,2024-01-01,no,1,`.replaceAll('\n', '\r\n');
    for (const file of [text, SAVED['UTF-16LE'](text)]) {
      const { stored, places } = await imported(things, 'a.csv', file);
      expect(Object.values(stored).filter((it) => it.note === note)).to.have.length(3000);
      expect(places).to.deep.equal(['30002 fullName']);
    }
  });

  it('names what a file is when it is no text', async () => {
    expect(await refusal(things, 'a.csv', ' \n')).to.include('empty');
    expect(await refusal(things, 'a.csv', Buffer.from('504b0304', 'hex'))).to.include('workbook');
    expect(await refusal(things, 'a.json', Buffer.from('1f8b08', 'hex'))).to.include('gzip');
  });

  it('answers any damage with a report or a refusal', async () => {
    const damage = fc.record({
      at: fc.nat(700),
      cut: fc.nat(12),
      put: fc.constantFrom('', '"', '\n', ',', '{', '}', '[', ']', ':', '\\', '/*', '\0', '\xe9'),
    });
    const files = [...Object.entries(CLEAN), ['json', VARIANTS.json['a database export']]];
    const property = fc.asyncProperty(
      fc.constantFrom(...files),
      fc.array(damage, { minLength: 1, maxLength: 3 }),
      async ([format, clean], damages) => {
        const text = damages.reduce(
          (it, { at, cut, put }) =>
            it.slice(0, at % it.length) + put + it.slice((at % it.length) + cut),
          clean,
        );
        expect(await refusal(things, `a.${format}`, text)).to.not.match(/Zoë|Núñez|99501|Ann/);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
