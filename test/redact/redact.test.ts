import { createRequire } from 'node:module';
import { expect } from 'chai';
import fc from 'fast-check';
import { composeIBAN } from 'ibantools';
import { getCountries, getExampleNumber } from 'libphonenumber-js/max';
import { redact } from '../../functions/toolkit/privacy/redact/index.js';
import { KINDS, samples } from './samples.js';

const mobiles = createRequire(import.meta.url)('libphonenumber-js/examples.mobile.json');

describe('redact', () => {
  it('leaves decimals, build names, dates and versions alone', () => {
    for (const value of [
      '0.7310585786300049',
      'build-us-20270114-03',
      '14.02.1991',
      'version 10.15.7',
    ]) {
      for (const text of [value, `Call me about ${value}.`, `card ${value}`]) {
        for (const region of [undefined, 'US', 'DE', 'FR']) {
          expect(redact(text, { region })).to.equal(text);
        }
      }
    }
  });

  it('removes a phone number that letters touch', () => {
    for (const number of ['+14155550132', '415-555-0132', '4155550132', '020 7946 0958']) {
      for (const [before, after] of [
        ['call', 'now'],
        ['Ann', ''],
        ['', 'thanks'],
        ['ABC', 'XYZ'],
        ['请打', '谢谢'],
      ]) {
        expect(redact(before + number + after)).to.equal(`${before}[phone]${after}`);
      }
    }
  });

  for (const name of [...KINDS, 'none'] as const) {
    it(
      name === 'none' ? 'leaves other numbers alone' : `removes each ${name} as people type it`,
      () => {
        const all = samples(name);
        expect(all.map(({ text }) => redact(text))).to.deep.equal(all.map((it) => it.redacted));
      },
    );
  }

  it("removes every country's numbers: international, labelled, or national with the region", () => {
    const numbers = getCountries().map((region) => [region, getExampleNumber(region, mobiles)]);
    expect(numbers.length).to.be.above(200);
    for (const [region, number] of numbers) {
      expect(redact(`see ${number.formatInternational()}.`), region).to.equal('see [phone].');
      if (number.nationalNumber.length < 7) continue;
      expect(redact(`Tel: ${number.formatNational()}`), region).to.equal('Tel: [phone]');
      expect(redact(`${number.formatNational()} ok`, { region }), region).to.equal('[phone] ok');
    }
  });

  it('takes bare digits for a phone number only in their own region', () => {
    expect(redact('Use 91234567', { region: 'sg' })).to.equal('Use [phone]');
    expect(redact('Use 91234567', { region: 'DE' })).to.equal('Use 91234567');
    expect(redact('Use 91234567')).to.equal('Use 91234567');
  });

  it('tells cards and IBANs by their check digits', () => {
    const digits = (length) => fc.stringMatching(new RegExp(`^\\d{${length}}$`));
    const property = fc.property(
      digits(14),
      digits(18),
      fc.constantFrom('', ' ', '-'),
      (card, bban, gap) => {
        const grouped = (text) => text.match(/.{1,4}/g).join(gap);
        const endings = Array.from({ length: 10 }, (_, last) => redact(grouped(`4${card}${last}`)));
        expect(endings.filter((it) => it === '[card]')).to.have.length(1);
        const iban = composeIBAN({ countryCode: 'DE', bban });
        expect(redact(`to ${grouped(iban)} now`)).to.equal('to [iban] now');
        expect(redact(`DE00${bban}`)).to.not.include('[iban]');
      },
    );
    fc.assert(property, { seed: 3 });
  });

  it('reads through invisible characters, and keeps the text around a value as it is', () => {
    expect(redact('😀\u00a0４ 415\u200b-555\u2011013\u00ad2\r\né')).to.equal(
      '😀\u00a0４ [phone]\r\né',
    );
  });

  it('reads JSON escapes as their characters, and leaves the JSON valid', () => {
    const escaped = (text) =>
      text.replace(/[^]/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const values = {
      email: 'mira@example.org',
      phone: '+4915112345678',
      card: '4111111111111111',
      iban: 'DE89370400440532013000',
    };
    for (const [kind, value] of Object.entries(values)) {
      for (const edge of ['\\n', '\\r\\n', '\\t', '\\"', '\\\\', '\\u0022', '\\u003c', '\\u00a0']) {
        for (const written of [value, escaped(value), escaped(value[0]) + value.slice(1)]) {
          const json = (middle) => `{"m":"Hi${edge}${middle}${edge}"}`;
          expect(redact(json(written))).to.equal(json(`[${kind}]`));
        }
      }
    }
    expect(redact('"C:\\\\nina@example.org"')).to.equal('"C:\\\\[email]"');
    expect(redact('"\\\\u002B4915112345678"')).to.equal('"[phone]"');
    expect(redact('{"handle":"@mira.org"}')).to.equal('{"handle":"@mira.org"}');
  });

  it('leaves date ranges, decimal commas and the numbers of orders and customers in any region', () => {
    for (const text of [
      'Urlaub 03/07 - 10/07',
      'Urlaub 03.07. - 10.07.',
      'vom 03.07-10.07.2027',
      'closed 07/03-07/10',
      '03/07/27 – 10/07/27',
      '03/2019 - 10/2021',
      'Termine 03/07 10/07 17/07',
      'p=0,4111111111111111',
      'Wert 3,4111111111111111.',
      'x = -12,4155550132',
      '0,03012345678',
      'Kundennummer 0049301234567',
      'Kunden-Nr.: 030 1234567',
      'Vertragsnummer 015112345678',
      'klantnummer 0612345678',
      'customer number 4155550132',
      'numéro de client 0612345678',
      'Заказ № 89161234567',
      '订单号13812345678',
      '快递单号:13812345678',
      '订单编号是13812345678',
      '注文番号は09012345678',
      '주문번호 01012345678',
    ]) {
      for (const region of [undefined, 'DE', 'CN', 'FR'])
        expect(redact(text, { region })).to.equal(text);
    }
  });

  it('still removes values that stand next to such things', () => {
    for (const [text, expected] of [
      ['7,4111111111111111', '7,[card]'],
      ['0,4111111111111111,Ann', '0,[card],Ann'],
      ['Ann,0,4111111111111111', 'Ann,0,[card]'],
      ['Handynummer 0049301234567', 'Handynummer [phone]'],
      ['Kundennummer 12, Tel. 030/1234567', 'Kundennummer 12, Tel. [phone]'],
      ['订单有问题,手机号13812345678', '订单有问题,手机号[phone]'],
    ]) {
      expect(redact(text, { region: 'DE' })).to.equal(expected);
    }
  });

  it('removes each of a long list of numbers, and no more', () => {
    for (const number of ['+99 123 456 789', '07700 900123', '4155550132']) {
      expect(redact(`To ${`${number} `.repeat(40)}all`)).to.equal(`To ${'[phone] '.repeat(40)}all`);
    }
  });

  it('removes only the kinds that it is asked to', () => {
    const text = 'a@example.com, 4111 1111 1111 1111, +44 20 7946 0958';
    expect(redact(text, { kinds: ['email', 'phone'] })).to.equal(
      '[email], 4111 1111 1111 1111, [phone]',
    );
  });

  it('refuses options that would make it miss something', () => {
    expect(() => redact('', { region: 'UK' })).to.throw(RangeError, 'ISO 3166');
    expect(() => redact('', { kinds: ['phones'] })).to.throw(RangeError, 'kinds');
    expect(() => redact(4155550132)).to.throw(TypeError, 'string');
  });

  it('changes nothing the second time', () => {
    const whole = [...KINDS, 'none'].flatMap(samples).map(({ text }) => text);
    const part = fc.oneof(
      fc.constantFrom(...whole),
      fc.constantFrom(
        ' ',
        '-',
        '.',
        '\n',
        '+',
        '(',
        ')',
        '@',
        '[',
        ']',
        'call ',
        '[phone]',
        '\\',
        '\\n',
        '\\u00',
        '\u200b',
      ),
      fc.nat(9999).map(String),
    );
    const options = fc.constantFrom(
      {},
      { region: 'DE' },
      { kinds: ['phone'] },
      { kinds: ['card', 'email'] },
    );
    const property = fc.property(fc.array(part), options, (parts, given) => {
      const once = redact(parts.join(''), given);
      expect(redact(once, given)).to.equal(once);
    });
    fc.assert(property, { seed: 4, numRuns: 1500 });
  });
});
