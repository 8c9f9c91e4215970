import { expect } from 'chai';
import { defineModel } from 'firebreak';
import { compileRules } from '../../rules/compile/index.js';
import { allows, audit, firestore, summary } from '../audit/rules.js';

const fileWith = (test, more = '') => firestore(`match /a/{id} { allow get: if ${test}; } ${more}`);
const build = (text) => compileRules(defineModel({}), { firestore: { name: 'mine.rules', text } });

describe('a fragment that calls a function which Firestore lacks', () => {
  for (const call of ["bool('true')", '!math.isInfinite(1.0)']) {
    it(`builds with a warning, and can be explained and audited: ${call}`, () => {
      const { warnings, firestore: text } = build(fileWith(`${call} || id == 'open'`));
      expect(warnings.map(({ code }) => code)).to.deep.equal(['failing-call']);
      expect(warnings[0].message).to.match(/^line 4: .* always fails/);
      expect(allows(text, { method: 'get', path: 'a/open' })).to.equal(true);
      expect(allows(text, { method: 'get', path: 'a/other' })).to.equal(false);
      expect(summary(audit(text))).to.include('warning never-passes');
    });
  }

  it('has no warning if it declares the function itself', () => {
    const text = fileWith('bool(id)', "function bool(text) { return text == 'true'; }");
    expect(build(text).warnings).to.deep.equal([]);
  });

  it('is still refused for any other unknown function', () => {
    expect(() => build(fileWith('boolean(id)'))).to.throw('unknown function boolean()');
  });
});
