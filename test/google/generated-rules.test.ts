/** The models and requests are those of test/compile, so whatever is added there is judged here. */
import { expect } from 'chai';
import { ModelError } from '../../functions/toolkit/model/model-error.js';
import { compileRules } from '../../rules/compile/index.js';
import { describeAsk } from '../compile/ask.js';
import { judgeOf } from '../compile/judges.js';
import { Cases } from '../compile/random-cases.js';
import { ShapeCases } from '../compile/random-shapes.js';
import { googleHost, restClient, SEED, succeeded } from './rest-client.js';
import { judgeOnServer } from './rest-requests.js';

const REQUESTS = Number(process.env.FIREBREAK_GOOGLE_REQUESTS ?? 300);
const REQUESTS_EACH = 25;
const PROJECTS = 4;

/** The models that build, with their rules. */
function* models(Maker) {
  for (let seed = SEED, count = 0; count * REQUESTS_EACH < REQUESTS; seed++) {
    try {
      const cases = new Maker('firestore', seed);
      yield { seed, cases, rules: compileRules(cases.model).firestore };
      count++;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
    }
  }
}

describe("generated rules, beside Google's emulator", () => {
  for (const [kind, Maker] of Object.entries({ grants: Cases, shapes: ShapeCases })) {
    it(`give the evaluator's verdict for random ${kind}, on ${REQUESTS} requests from seed ${SEED}`, async () => {
      const queue = models(Maker);
      const differences = [];
      const seen = new Set();
      const judgeModels = async (_, project) => {
        const google = restClient(googleHost(), `demo-generated-${project}`);
        for (const { seed, cases, rules } of queue) {
          await succeeded(google.loadRules(rules));
          const judge = judgeOf('firestore', rules);
          for (let count = 0; count < REQUESTS_EACH; count++) {
            const ask = cases.ask();
            const verdict = await judgeOnServer(google, ask);
            seen.add(`${['get', 'list', 'writes'].find((kind) => kind in ask)} ${verdict}`);
            if (judge(ask).allowed === verdict) continue;
            differences.push(
              `Seed ${seed}: Google says ${verdict} to\n${describeAsk(ask)}\n${rules}`,
            );
          }
        }
      };
      await Promise.all(Array.from({ length: PROJECTS }, judgeModels));
      expect(differences.length, differences.slice(0, 3).join('\n')).to.equal(0);
      expect(seen.size, 'gets, lists and writes, each both allowed and denied').to.equal(6);
    }).timeout(60_000 + REQUESTS * 500);
  }
});
