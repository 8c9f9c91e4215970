import { expect } from 'chai';
import fc from 'fast-check';
import {
  anyone,
  defineModel,
  firestore,
  join,
  latest,
  pii,
  realtime,
  redacted,
  self,
  view,
} from 'firebreak';
import { z } from 'zod';
import { clean } from '../../functions/toolkit/derive/clean.js';
import { encode } from '../../functions/toolkit/derive/codec.js';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { rigFor } from './rig.js';

const contact = z.object({ label: z.string().optional(), phone: pii(z.string()) });
const schema = z.object({
  name: z.string(),
  dropped: pii(z.email()),
  masked: pii(z.string().optional(), 'mask'),
  hashed: pii(z.string().optional(), 'hash'),
  own: pii(z.string().optional(), 'subject'),
  bio: redacted(z.string().optional()),
  deep: z.object({ contact }).optional(),
  list: z.array(contact).default([]),
  map: z.record(z.string(), contact).default({}),
  bare: z.array(pii(z.string(), 'hash')).default([]),
  either: z.union([z.number(), contact]).optional(),
});

function modelIn(source) {
  const people = source('people/{uid}', { schema, allow: { read: self('uid') } });
  const everything = { from: people, value: (person) => ({ ...person }), read: anyone() };
  return defineModel({
    people,
    shown: view('shared/copies/all/{uid}', {
      ...everything,
      join: { again: join(people, { by: 'uid', value: (person) => ({ ...person }) }) },
    }),
    newest: latest('shared/newest', { ...everything, by: () => 0, count: 2 }),
    mine: view('mine/{reader}/{uid}', {
      ...everything,
      forSubject: true,
      keys: (_, { uid }) => [{ reader: uid }, { reader: 'stranger' }],
      read: self('reader'),
    }),
  });
}

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`privacy policies on ${database}`, () => {
    const model = modelIn(source);
    const { people } = model.declarations;
    const store = (value, key = 'key') =>
      clean(people, encode(database, people.shape, value), key).stored;

    it('keeps planted values out of every shared view, log and report, at every moment', async () => {
      const planted = fc.nat(999).map((number) => `planted${number}@example.com`);
      // Half of the records are violations: a value is wrapped in a list, or a list is unwrapped.
      const shaped = (value) =>
        fc.oneof({ arbitrary: value, weight: 12 }, { arbitrary: fc.tuple(value), weight: 1 });
      const entry = fc.record({ phone: shaped(planted) });
      const person = fc.record({
        name: shaped(fc.constant('Ada')),
        dropped: shaped(planted),
        masked: shaped(planted),
        hashed: shaped(planted),
        own: shaped(planted.map((it) => it.replace('planted', 'kept'))),
        bio: shaped(planted.map((it) => `Write to ${it}!`)),
        deep: fc.record({ contact: shaped(entry) }),
        list: fc.oneof(fc.array(entry), fc.array(entry), entry),
        map: fc.dictionary(fc.constantFrom('0', 'a.b', '__proto__'), shaped(entry)),
        bare: fc.oneof(fc.array(planted), fc.array(planted), planted),
        either: entry,
      });
      const shown = { direct: 0, ingested: 0 };
      const property = fc.asyncProperty(person, fc.boolean(), async (record, direct) => {
        const rig = rigFor(model, database);
        const reports = [];
        if (direct) rig.set('people/a', encode(database, people.shape, record));
        else reports.push(await ingest(rig.start(), people, [{ ...record, id: 'a' }]));
        for (const sweep of scansFor(model, 'verify'))
          reports.push(await scanPage(rig.start(), sweep));
        await rig.settle();

        const writes = rig.writes.slice(direct ? 1 : 0);
        const shared = writes.filter(({ path }) => !/^(people|mine)\/a/.test(path));
        expect(JSON.stringify([writes, [...rig.rows]])).not.to.include('planted');
        expect(JSON.stringify([shared, rig.logs, reports])).not.to.match(/planted|kept|hmac|•/);
        shown[direct ? 'direct' : 'ingested'] += rig.under('shared/copies').length;
      });
      await fc.assert(property, { seed: 1, numRuns: 400 });
      for (const count of Object.values(shown)) expect(count).to.be.within(20, 180);
    });

    it('shows what a record keeps to its subject, and makes no such entry for another reader', async () => {
      const rig = rigFor(model, database);
      await rig.write('people/a', { name: 'Ada', own: 'a@example.com', masked: 'ada@example.com' });
      expect(rig.under('mine/')).to.have.length(1);
      expect(rig.under('mine/a/')[0]).to.include({
        own: 'a@example.com',
        masked: 'a•••@example.com',
      });
    });

    it('masks numbers to their last four digits, and short values wholly', () => {
      const masked = ['4242 4242 4242 4242', 'Ada'].map(
        (it) => store({ name: '', masked: it }).masked,
      );
      expect(masked).to.deep.equal(['•••4242', '•••']);
    });

    it('hashes equal values alike, others differently, under a key, and never twice', () => {
      const hash = (hashed, key?) => store({ name: '', hashed }, key).hashed;
      expect(hash(' Ada@Example.com'))
        .to.equal(hash('ａda@example.com'))
        .and.match(/^hmac1:[0-9a-f]{64}$/);
      expect(hash('+1 (202) 555-0100')).to.equal(hash('+12025550100'));
      expect(hash('ada')).not.to.be.oneOf([hash('bea'), hash('ada', 'another key')]);
      expect(hash(hash('ada'))).to.equal(hash('ada'));
    });

    it('refuses to hash without the secret', () => {
      expect(() => store({ name: '', hashed: 'ada' }, '')).to.throw(
        'FIREBREAK_HASH_KEY is not set',
      );
    });
  });
}
