import { expect } from 'chai';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';
import { describeAsk } from './ask.js';
import { judgeOf, targaryenOf } from './judges.js';
import { ShapeCases } from './random-shapes.js';

const MODELS = Number(process.env.FIREBREAK_RULES_MODELS ?? 200) / 4;
const REQUESTS_EACH = 40;

describe('generated rules, over random shapes of records', () => {
  for (const database of DATABASES) {
    const others = database === 'realtime' ? 'a direct reading and targaryen' : 'a direct reading';
    it(`agree on ${database} with ${others}, for ${MODELS * REQUESTS_EACH} requests`, () => {
      const kinds = new Set();
      let granted = 0;
      for (let seed = 1; seed <= MODELS; seed++) {
        const cases = new ShapeCases(database, seed);
        const text = compileRules(cases.model)[database];
        for (const kind of cases.kinds) kinds.add(kind);
        const judges = Object.entries({
          evaluator: judgeOf(database, text),
          ...(database === 'realtime' && { targaryen: targaryenOf(text) }),
        });
        for (let count = 0; count < REQUESTS_EACH; count++) {
          const ask = cases.ask();
          const wanted = cases.reading(ask);
          if (wanted) granted++;
          for (const [name, judge] of judges) {
            // A judge puts a child into its parent's object.
            if (judge({ ...ask, world: structuredClone(ask.world) }).allowed === wanted) continue;
            expect.fail(`Seed ${seed}: ${name} says ${!wanted} to\n${describeAsk(ask)}\n${text}`);
          }
        }
      }
      expect(kinds.size, 'kinds of record').to.equal(database === 'realtime' ? 5 : 4);
      expect(granted / (MODELS * REQUESTS_EACH), 'share granted').to.be.within(0.2, 0.8);
    }).timeout(MODELS * 2000);
  }
});
