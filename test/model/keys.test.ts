import { expect } from 'chai';
import fc from 'fast-check';
import { decodeKey, encodeKey } from 'firebreak';
import {
  ESCAPED_FORM,
  fromPortableKey,
  KEY_ESCAPES,
  portableKey,
  START_ESCAPE,
} from '../../functions/toolkit/model/key.js';
import { parsePattern } from '../../functions/toolkit/model/path.js';

const text = fc.string({ unit: fc.constantFrom(...'~.___/$#[]%2EF57aé😀'), maxLength: 8 });
const options = { seed: 1, numRuns: 5000 };

describe('keys', () => {
  it('are stored in a format that never changes', () => {
    const texts = [
      '-N9__c__',
      '0',
      'constructor',
      'a/b',
      '..',
      '__proto__',
      'a@b.c',
      '~',
      '',
      '\n',
    ];
    expect(texts.map(encodeKey)).to.deep.equal([
      '-N9__c__',
      '0',
      'constructor',
      'a~2Fb',
      '~2E~2E',
      '~5F_proto__',
      'a@b~2Ec',
      '~7E',
      '~',
      '~0A',
    ]);
  });

  it('are safe in both databases, and reversible', () => {
    const property = fc.property(fc.oneof(text, fc.string({ unit: 'binary-ascii' })), (value) => {
      expect(encodeKey(value))
        .to.match(/^[^.$#[\]/\p{Cc}]+$/u)
        .and.not.match(/^__/);
      expect(decodeKey(encodeKey(value))).to.equal(value);
    });
    fc.assert(property, options);
  });

  it('can be made by rules, one replacement after another', () => {
    const property = fc.property(text.filter(Boolean), (value) => {
      const replaced = KEY_ESCAPES.reduce((sofar, [from, to]) => sofar.replaceAll(from, to), value);
      expect(replaced.replace(new RegExp(`^${START_ESCAPE[0]}`), START_ESCAPE[1])).to.equal(
        encodeKey(value),
      );
    });
    fc.assert(property, options);
  });

  it('are told from unescaped text by rules as they are by the engine', () => {
    const form = new RegExp(`^${ESCAPED_FORM}$`, 'u');
    const property = fc.property(fc.oneof(text, text.map(encodeKey)).filter(Boolean), (key) => {
      const isEscaped = encodeKey(decodeKey(key)) === key;
      expect(form.test(key) && !key.startsWith('__')).to.equal(isEscaped);
    });
    fc.assert(property, options);
  });

  it('stay apart when they cross to the other database', () => {
    fc.assert(
      fc.property(text.filter(Boolean), (it) => fromPortableKey(portableKey(it)) === it),
      options,
    );
  });
});

describe('paths on Firestore', () => {
  it('are filled out to alternate collections and documents', () => {
    const paths = ['a/{x}', 'a/{x}/{y}', 'a/b/{x}', 'a/{x}/b', 'a'];
    expect(paths.map((path) => parsePattern('firestore', path).text)).to.deep.equal([
      'a/{x}',
      'a/{x}/entries/{y}',
      'a/b/entries/{x}',
      'a/{x}/b/entry',
      'a/entry',
    ]);
  });
});
