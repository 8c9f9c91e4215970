import { expect } from 'chai';
import { ModelError } from '../../functions/toolkit/model/model-error.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';
import { describeAsk } from './ask.js';
import { judgeOf, targaryenOf } from './judges.js';
import { Cases } from './random-cases.js';
import { reading } from './reading.js';

const MODELS = Number(process.env.FIREBREAK_RULES_MODELS ?? 200);
const REQUESTS_EACH = 50;

/** Undefined if the build refuses the model, or lists checks that it gave up to stay within a limit. */
function rulesOf(model: Model, database: Database) {
  try {
    const { enforcement, warnings, [database]: text } = compileRules(model);
    return JSON.stringify([enforcement, warnings]).includes('limit on expressions')
      ? undefined
      : text;
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}

describe('generated rules, over random models and requests', () => {
  for (const database of DATABASES) {
    const others = database === 'realtime' ? 'a direct reading and targaryen' : 'a direct reading';
    it(`agree on ${database} with ${others}, for ${MODELS * REQUESTS_EACH} requests`, () => {
      let [models, granted, overLimit] = [0, 0, 0];
      for (let seed = 1; models < MODELS; seed++) {
        expect(seed, 'most models should build').to.be.below(3 * MODELS);
        const cases = new Cases(database, seed);
        const text = rulesOf(cases.model, database);
        if (text === undefined) continue;
        models++;
        const judges = Object.entries({
          evaluator: judgeOf(database, text),
          ...(database === 'realtime' && { targaryen: targaryenOf(text) }),
        });
        for (let count = 0; count < REQUESTS_EACH; count++) {
          const ask = cases.ask();
          const wanted = reading(cases.model, database, ask);
          if (wanted) granted++;
          for (const [name, judge] of judges) {
            const verdict = judge(ask);
            if (verdict.allowed === wanted) continue;
            // The build counts expressions for ids that need no escaping. Others can cost more.
            if (
              verdict.overLimit &&
              JSON.stringify(ask).includes('~') &&
              ++overLimit <= MODELS / 50
            )
              continue;
            expect.fail(`Seed ${seed}: ${name} says ${!wanted} to\n${describeAsk(ask)}\n${text}`);
          }
        }
      }
      expect(granted / (MODELS * REQUESTS_EACH), 'share granted').to.be.within(0.2, 0.8);
    }).timeout(MODELS * 2000);
  }
});
