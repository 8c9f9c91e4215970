/** Files that export tools write, and schemas with unions. */
import { expect } from 'chai';
import * as web from 'firebase/firestore';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { FieldValue, GeoPoint, getFirestore, Timestamp } from 'firebase-admin/firestore';
import { bytes, geoPoint, realtime, reference } from 'firebreak';
import { z } from 'zod';
import { equal } from '../../functions/toolkit/derive/values.js';
import { firestoreStore } from '../../functions/toolkit/stores/firestore.js';
import { imported, sourceWith } from './rig.js';

const TIME = new Timestamp(1_700_000_000, 123_456_000);
const ISO = '2023-11-14T22:13:20.123456Z';
const DAY = new Date('2027-01-31');
const NAME = 'projects/demo-other/databases/(default)/documents';
const cell = (value) => `"${JSON.stringify(value).replaceAll('"', '""')}"`;

describe('importing exported values', () => {
  const app = initializeApp({ projectId: 'demo-import' }, 'import-exports');
  const { revive } = firestoreStore(app);
  const user = getFirestore(app).doc('users/ann');
  after(() => deleteApp(app));

  const fromJson = (fields, records) =>
    imported(sourceWith(fields), 'a.json', JSON.stringify(records), { revive });
  const fromCsv = (fields, ...lines) =>
    imported(sourceWith(fields), 'a.csv', lines.join('\n'), { revive });

  /** Each is exported as the Admin SDK's value itself, in the `marked` forms, and in the `plain` ones. */
  const TYPES = {
    timestamp: {
      schema: z.date(),
      value: TIME,
      marked: [
        new web.Timestamp(TIME.seconds, TIME.nanoseconds),
        { timestampValue: ISO },
        { __time__: ISO },
        { __datatype__: 'timestamp', value: TIME },
      ],
      plain: [
        { seconds: TIME.seconds, nanoseconds: TIME.nanoseconds },
        { seconds: String(TIME.seconds), nanos: TIME.nanoseconds },
      ],
    },
    point: {
      schema: geoPoint(),
      value: new GeoPoint(0, -2.5),
      marked: [
        new web.GeoPoint(0, -2.5),
        { geoPointValue: { longitude: -2.5 } },
        { __lat__: 0, __lon__: -2.5 },
      ],
      plain: [
        { latitude: 0, longitude: -2.5 },
        { lat: 0, lng: -2.5 },
      ],
    },
    reference: {
      schema: reference(),
      value: user,
      marked: [
        { type: 'firestore/documentReference/1.0', referencePath: user.path },
        { referenceValue: `${NAME}/users/ann` },
        { __ref__: user.path },
        { __datatype__: 'documentReference', value: user.path },
      ],
      plain: [{ path: user.path }],
    },
    bytes: {
      schema: bytes(),
      value: Buffer.from([0, 255]),
      marked: [web.Bytes.fromUint8Array(Uint8Array.of(0, 255)), { bytesValue: 'AP8=' }],
      plain: [],
    },
    vector: {
      schema: z.custom((it) => typeof it?.toArray === 'function'),
      value: FieldValue.vector([1, 0.5]),
      marked: [
        web.vector([1, 0.5]),
        { __type__: '__vector__', value: [1, 0.5] },
        {
          mapValue: {
            fields: {
              __type__: { stringValue: '__vector__' },
              value: { arrayValue: { values: [{ doubleValue: 1 }, { doubleValue: 0.5 }] } },
            },
          },
        },
      ],
      plain: [],
    },
  };

  for (const [type, { schema, value, marked, plain }] of Object.entries(TYPES)) {
    it(`reads each form of a ${type}, wherever it stands`, async () => {
      const fields = {
        alone: schema,
        caught: schema.optional().catch(undefined),
        list: z.array(schema),
        either: z.union([z.boolean(), schema]),
        pair: z.tuple([z.string(), z.lazy(() => schema)]),
      };
      const recordOf = (it) => ({ alone: it, caught: it, list: [it], either: it, pair: ['x', it] });
      for (const form of [value, ...marked, ...plain]) {
        const record = recordOf(form);
        for (const { stored, notes, problems } of [
          await fromJson(fields, [{ id: 'a', ...record }]),
          await fromCsv(
            fields,
            `id,${Object.keys(record)}`,
            `a,${Object.values(record).map(cell)}`,
          ),
        ]) {
          expect([problems, notes], JSON.stringify(form)).to.deep.equal([[], '']);
          expect(equal(stored.a, recordOf(value)), JSON.stringify(form)).to.equal(true);
        }
      }
    });

    it(`converts only the unmistakable forms of a ${type} where no type is declared`, async () => {
      for (const form of [value, ...marked, ...plain]) {
        const { stored } = await fromJson({ any: z.any() }, [{ id: 'a', any: { inner: form } }]);
        const expected = plain.includes(form) ? form : value;
        expect(equal(stored.a.any.inner, expected), JSON.stringify(form)).to.equal(true);
      }
    });
  }

  it('leaves an object alone whose keys the schema declares', async () => {
    const span = z.object({ _seconds: z.int(), _nanoseconds: z.int() });
    const { stored } = await fromJson({ span }, [{ id: 'a', span: TIME }]);
    expect(stored.a.span).to.deep.equal({ ...TIME });
  });

  it('rejects a form that holds no possible value', async () => {
    const dates = [
      { _seconds: 1e15, _nanoseconds: 0 },
      { _seconds: 1, _nanoseconds: 1e9 },
      { _seconds: '', _nanoseconds: 0 },
      { timestampValue: '2027-02-30T00:00:00Z' },
    ];
    const { counts } = await fromJson(
      { at: z.date() },
      dates.map((at, id) => ({ id, at })),
    );
    expect(counts).to.include({ rejected: dates.length, created: 0 });
  });

  it('reads a timestamp from two columns, and as milliseconds on Realtime Database', async () => {
    const csv = 'id,at._seconds,at._nanoseconds\na,1700000000,123456000';
    expect((await fromCsv({ at: z.date() }, csv)).stored.a.at).to.deep.equal(TIME);
    const things = realtime('things/{id}', { schema: z.object({ at: z.date() }) });
    expect((await imported(things, 'a.csv', csv)).stored.a.at).to.equal(1_700_000_000_123);
  });

  it('reads the documents that the REST API lists', async () => {
    const fields = {
      name: { stringValue: 'Ann' },
      tags: { arrayValue: { values: [{ integerValue: '7' }] } },
      at: { timestampValue: ISO },
    };
    const documents = ['things/a', 'others/b'].map((path) => ({ name: `${NAME}/${path}`, fields }));
    const { stored, places } = await fromJson(
      { name: z.string(), tags: z.array(z.int()), at: z.date() },
      { documents },
    );
    expect(stored).to.deep.equal({ a: { name: 'Ann', tags: [7], at: TIME } });
    expect(places).to.deep.equal(['1 name']);
  });

  it('notes every field in which a catch replaces a value, and no other', async () => {
    const fields = {
      at: z.date().optional().catch(undefined),
      level: z.enum(['low', 'high']).catch('low'),
      stars: z.number().max(5).catch(0),
      tags: z.array(z.string()).catch([]),
      place: geoPoint().optional().catch(undefined),
    };
    const good = {
      at: '2027-01-31',
      level: 'HIGH',
      stars: '4',
      tags: ['a'],
      place: { latitude: 1, longitude: 2 },
    };
    const bad = {
      at: { when: 1 },
      level: 'secret',
      stars: 9,
      tags: ['a', true],
      place: { latitude: 91, longitude: 2 },
    };
    expect(
      (
        await fromJson(fields, [
          { id: 'a', ...good },
          { id: 'b', stars: 1 },
        ])
      ).notes,
    ).to.equal('');
    for (const [name, value] of Object.entries(bad)) {
      const { notes, counts } = await fromJson(fields, [{ id: 'a', ...good, [name]: value }]);
      expect(counts.created).to.equal(1);
      expect(notes).to.match(new RegExp(`^Some values of ${name} do not fit[^\\n]*$`));
    }
  });

  const note = z.object({ kind: z.literal('note'), text: z.string() });
  const event = z.object({ kind: z.literal('event'), at: z.date(), seats: z.int().optional() });
  const body = z.discriminatedUnion('kind', [note, event]);

  it('converts the values inside a discriminated union, from JSON and from columns', async () => {
    const expected = {
      a: { body: { kind: 'note', text: '007' } },
      b: { body: { kind: 'event', at: DAY, seats: 7 } },
    };
    const json = await fromJson({ body }, [
      { id: 'a', ...expected.a },
      { id: 'b', body: { kind: 'event', at: '31.01.2027', seats: '7' } },
    ]);
    const csv = await fromCsv(
      { body },
      'id,body.kind,body.text,Body At,body.seats',
      'a,note,007,,',
      'b,Event,,31.01.2027,7',
      'c,event,,soon,',
      'd,poll,,,',
    );
    expect([json.stored, csv.stored]).to.deep.equal([expected, expected]);
    expect([csv.places, csv.notes]).to.deep.equal([['4 body.at', '5 body.kind'], '']);
  });

  it('chooses the option of a plain union that loses nothing', async () => {
    const when = z.union([z.object({ text: z.string() }), z.object({ at: z.date() })]);
    const csv = await fromCsv({ when }, 'id,when.text,when.at', 'a,soon,', 'b,,2027-01-31');
    expect(csv.stored).to.deep.equal({ a: { when: { text: 'soon' } }, b: { when: { at: DAY } } });
    const code = z.union([z.object({ is: z.number() }), z.object({ is: z.string() })]);
    const json = await fromJson({ code }, [{ id: 'a', code: { is: '007' } }]);
    expect(json.stored.a.code.is).to.equal('007');
  });

  it('reads a deep recursive union', async () => {
    const node = z.lazy(() =>
      z.union([
        z.object({ n: z.boolean(), next: node.optional() }),
        z.object({ n: z.date(), next: node.optional() }),
      ]),
    );
    const chain = (n, depth) => (depth ? { n, next: chain(n, depth - 1) } : { n });
    const { stored } = await fromJson({ node }, [{ id: 'a', node: chain('31.01.2027', 8) }]);
    expect(stored.a.node).to.deep.equal(chain(DAY, 8));
  });
});
