import { expect } from 'chai';
import { parseFirestoreRules } from '../../rules/firestore/index.js';
import { RulesSyntaxError } from '../../rules/request.js';
import { NOT_COMPILED, VERDICTS } from './google-cases.js';
import { judgeList, LISTS } from './google-lists.js';
import { fileOf, onNotes } from './judge.js';
import { verdictOf } from './stored.js';

describe("Firestore rules, where Google's emulator settles a corner", () => {
  for (const [topic, cases] of Object.entries(VERDICTS)) {
    it(topic, () => {
      const verdicts = Object.keys(cases).map((condition) => [condition, verdictOf(condition)]);
      expect(verdicts).to.eql(Object.entries(cases));
    });
  }

  for (const [name, [condition, filter, verdict]] of Object.entries(LISTS)) {
    it(`in a list, ${name}`, () => expect(judgeList(condition, filter)).to.equal(verdict));
  }

  for (const [name, [refused, accepted]] of Object.entries(NOT_COMPILED)) {
    it(`refuses ${name}`, () => {
      expect(() => parseFirestoreRules(fileOf(onNotes(refused)))).to.throw(RulesSyntaxError);
      parseFirestoreRules(fileOf(onNotes(accepted)));
    });
  }
});
