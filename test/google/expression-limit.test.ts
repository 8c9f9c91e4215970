import { expect } from 'chai';
import { excessIn } from '../../rules/compile/firestore/limits.js';
import { explainFirestore, parseFirestoreRules } from '../../rules/firestore/index.js';
import { allowed, googleHost, restClient, succeeded } from './rest-client.js';

/** Each is true, and nothing in it short-circuits. */
const CONDITIONS = [
  'true',
  '!(1 == 2)',
  'true && true && true',
  'false || (false || true)',
  '1 is int',
  "request.method in ['get']",
  "same('a').size() == 1",
  "{'a': [1]}.a[0] == 1",
  "/a/b/$('c') != 1",
];

/** Each is true, and leaves some of its parts unevaluated. */
const SHORT_CIRCUITS = [
  'true || false',
  'true || false || false || false',
  'false || true || false || false',
  '!(true && false && true && true)',
  'true ? true : 1 == 2',
  'false ? 1 == 2 : true',
  'false ? false : (false ? false : true)',
  '1 == 1 / 0 || true || false',
  '1 / 0 is int || true',
];

/** `padding` is how many list items are evaluated before the condition. */
const rulesFor = (condition: string, padding: number) => `rules_version = '2';
  service cloud.firestore {
    match /databases/{database}/documents/notes/{id} {
      function same(value) { return value; }
      allow get: if [${Array(padding).fill(1)}] != 1 && (${condition});
    }
  }`;

/** Google's verdicts on the longest padding that `fits`, and on one item more. */
async function verdictsAtLimit(condition: string, fits) {
  const google = restClient(googleHost(), 'demo-expression-limit');
  let most = 1000;
  while (!fits(parseFirestoreRules(rulesFor(condition, most), { check: false }))) most--;
  const verdicts = [];
  for (const padding of [most, most + 1]) {
    await succeeded(google.loadRules(rulesFor(condition, padding)));
    verdicts.push(await allowed(google.get('notes/n1', null)));
  }
  return verdicts;
}

describe("the compiler's count of expressions, beside Google's emulator", () => {
  for (const condition of CONDITIONS) {
    it(`reaches the limit at the same point for ${condition}`, async () => {
      const fits = (rules) => !excessIn(rules);
      expect(await verdictsAtLimit(condition, fits)).to.deep.equal([true, false]);
    });
  }
});

describe("the evaluator's count of expressions, beside Google's emulator", () => {
  for (const condition of [...CONDITIONS, ...SHORT_CIRCUITS]) {
    it(`reaches the limit at the same point for ${condition}`, async () => {
      const fits = (rules) => explainFirestore(rules, { method: 'get', path: 'notes/n1' }).allowed;
      expect(await verdictsAtLimit(condition, fits)).to.deep.equal([true, false]);
    });
  }
});
