import { expect } from 'chai';
import fc from 'fast-check';
import { explainerFor } from '../../rules/explainer.js';
import { compare } from './compare.js';
import { FIRESTORE, REALTIME } from './random-rules.js';

const RUNS = {
  seed: Number(process.env.FUZZ_SEED ?? 17),
  numRuns: Number(process.env.FUZZ_RUNS ?? 60),
  endOnFailure: true,
};

/** The kinds of change that some request shows, each with such a request. */
function bruteForce(old, next, requests) {
  const [before, after] = [old, next].map(explainerFor);
  const kinds = new Map();
  for (const request of requests) {
    const [was, is] = [before, after].map((it) => it.explain(request).result.allowed);
    if (was !== is)
      kinds.set(`${is ? 'gained' : 'lost'} ${request.method.replace('update', 'set')}`, request);
  }
  return kinds;
}

describe('diff of mutated random rules', () => {
  for (const [language, { pairs, requests }] of Object.entries({ FIRESTORE, REALTIME })) {
    it(`never rules out a change that a request shows, in ${language}`, function () {
      this.timeout(RUNS.numRuns * 2000);
      const counts = { equal: 0, shown: 0, found: 0, undecided: 0 };
      const property = fc.property(pairs, ([old, next]) => {
        const { changes, undecided } = compare(old, next);
        const names = (entries) =>
          entries.map((it) => `${it.kind} ${it.method.replace('update', 'set')}`);
        for (const [name, request] of bruteForce(old, next, requests)) {
          expect(names([...changes, ...undecided]), JSON.stringify(request)).to.include(name);
          counts.shown++;
          if (names(changes).includes(name)) counts.found++;
        }
        if (changes.length === 0 && undecided.length > 0) counts.undecided++;
        if (old !== next && changes.length + undecided.length === 0) counts.equal++;
      });
      fc.assert(property, RUNS);
      if (process.env.FUZZ_RUNS) console.log(counts);
      // Calling everything undecided would be sound too, so it must also prove and find.
      expect(counts.equal).to.be.above(RUNS.numRuns / 5);
      expect(counts.found).to.be.above(counts.shown * 0.85);
    });
  }
});
