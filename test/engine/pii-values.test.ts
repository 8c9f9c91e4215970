/** What becomes of a value that is to be masked or hashed. */
import { createHmac } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { defineModel, firestore, pii, realtime } from 'firebreak';
import { z } from 'zod';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import { hashValue } from '../../functions/toolkit/privacy/hash.js';
import { imported, sourceWith } from '../import/rig.js';
import { rigFor } from './rig.js';

const hash = (value) => hashValue(value, z.any(), 'key');
const hashOfText = (text) => `hmac1:${createHmac('sha256', 'key').update(text).digest('hex')}`;

describe('hashes', () => {
  it('differ for numbers that differ only in where their punctuation stands', () => {
    for (const values of [
      ['192.168.1.11', '192.168.11.1', '19.216.81.11', '192168111'],
      ['10.0.0.1/24', '10.0.0.12/4', '10.0.0.124'],
      ['1/11/1990', '11/1/1990'],
      ['1990-1-11', '1990-11-1'],
      ['1.11.90', '11.1.90'],
      ['1 11 1990', '11 1 1990'],
      ['1.25', '12.5', '125', '-125'],
      [1.25, 12.5, 125, -125],
      ['52.520008', '5.2520008', '-52.520008'],
      ['52.5200 13.4050', '52.5200 -13.4050', '5.25200 13.4050'],
      ['1-23', '12-3', '123'],
      ['10.0.19041.1', '10.0.1904.11'],
      ['-', '...', ''],
    ]) {
      expect(new Set(values.map(hash)).size, values.join(' ')).to.equal(values.length);
    }
  });

  it('differ for any two IP addresses', () => {
    const address = fc.array(fc.constantFrom(1, 11, 111), { minLength: 4, maxLength: 4 });
    const addresses = new Set(
      fc.sample(address, { seed: 1, numRuns: 500 }).map((it) => it.join('.')),
    );
    expect(new Set([...addresses].map(hash)).size).to.equal(addresses.size);
  });

  it('match those that format 1 stored for addresses, phones, cards and padded dates', () => {
    expect(hash(' Ada@Example.com')).to.equal(hashOfText('ada@example.com'));
    expect(hash('12  Main St.')).to.equal(hashOfText('12 main st.'));
    expect(hash(2025550100)).to.equal(hashOfText('2025550100'));
    for (const number of [
      ...['+1 (202) 555-0100', '202.555.0100', '1.202.555.0100', '+1.2025550100', '555.0100'],
      ...['06.12.34.56.78', '+33.6.12.34.56.78', '030/1234567', '030.1234567', '079.123.45.67'],
      ...['22.12.34.56', '32 12 34', '1-800-555-0100', '+49 (0)30 123456-7', '06-12-05-2019'],
      ...['4242 4242 4242 4242', '4242.4242.4242.4242', '3782-822463-10005', '123-45-6789'],
      ...['1990-01-11', '01/11/1990', '94103', '94103-1234', '114 55'],
    ]) {
      expect(hash(number), number).to.equal(hashOfText(number.replace(/[^\d+]/g, '')));
    }
  });
});

const fields = {
  email: pii(z.string().trim().pipe(z.email()).optional(), 'hash'),
  card: pii(z.string().min(12).optional(), 'mask'),
  born: pii(z.date().optional(), 'hash'),
  dropped: pii(z.email()),
  quoted: pii(
    z
      .string()
      .refine(() => false, { error: (it) => `No ${it.input}` })
      .optional(),
    'mask',
  ),
  friends: z.record(z.string(), z.array(pii(z.email(), 'hash'))).optional(),
  contact: z
    .discriminatedUnion('by', [
      z.object({ by: z.literal('mail'), to: pii(z.email(), 'hash') }),
      z.object({ by: z.literal('phone'), to: pii(z.e164(), 'hash') }),
    ])
    .optional(),
};

for (const [database, source] of Object.entries({ realtime, firestore })) {
  describe(`ingest of PII on ${database}`, () => {
    const people = source('people/{uid}', { schema: z.object({ name: z.string(), ...fields }) });
    const model = defineModel({ people });
    const send = async (rig, record) =>
      (await ingest(rig.start(), people, [{ id: 'a', name: 'Ada', ...record }]))[0];

    it('rejects a value that does not fit its schema, by field and without the value', async () => {
      for (const [record, ...expected] of [
        [{ email: 'secret' }, 'email'],
        [{ card: { secret: 1 } }, 'card'],
        [{ card: 'secret', born: 'secret', name: 5 }, 'card', 'born', 'name'],
        [{ quoted: 'secret' }, 'quoted'],
        [{ friends: { secret: ['a@example.com', 'secret'] } }, 'friends.*.1'],
        [{ contact: { by: 'phone', to: 'secret@example.com' } }, 'contact.to'],
      ]) {
        const rig = rigFor(model, database);
        const { problems } = await send(rig, record);
        expect(problems.map(({ field }) => field)).to.have.members(expected);
        expect(JSON.stringify(problems)).not.to.include('secret');
        expect(rig.rows.size).to.equal(0);
      }
    });

    it('takes valid values, any dropped one, and a record that it has stored before', async () => {
      const rig = rigFor(model, database);
      const outcome = await send(rig, {
        email: ' ada@example.com ',
        card: '4242 4242 4242 4242',
        born: '1990-01-11',
        dropped: 'not an address',
        contact: { by: 'phone', to: '+12025550100' },
      });
      expect(outcome.status).to.equal('created');
      expect((await send(rig, rig.get('people/a'))).status).to.equal('unchanged');
    });
  });
}

describe('import of PII', () => {
  it('reports a value that does not fit by line and field, and takes exported masks', async () => {
    const source = sourceWith({ email: pii(z.email(), 'mask'), pin: pii(z.int(), 'mask') });
    const csv = 'id,email,pin\na,ada@example.com,12\nb,not an email,12\nc,a•••@example.com,•••';
    const { places, stored } = await imported(source, 'a.csv', csv);
    expect(places).to.deep.equal(['3 email']);
    expect(stored).to.have.keys('a', 'c');
  });
});
