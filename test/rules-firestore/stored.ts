/** The request and the documents that conditions are judged on, here and by Google's emulator. */
import { rulesFields } from '../../emulator/firestore/rules-values.js';
import { parseFields } from '../../emulator/firestore/values.js';
import { Budget, resourceOf } from '../../rules/firestore/evaluate/budget.js';
import { evaluate } from '../../rules/firestore/evaluate/expression.js';
import { parseFirestoreRules, Timestamp } from '../../rules/firestore/index.js';
import { fromClaims, referenceTo } from '../../rules/firestore/json.js';
import { fileOf } from './judge.js';

export const PROJECT = 'demo-expressions';
export const USER = { uid: 'ann', claims: { level: 2, share: 0.5, admin: true, teams: ['a'] } };

const int = (value) => ({ integerValue: String(value) });
const text = (stringValue) => ({ stringValue });

/** In the form of the REST API. The condition is judged for a `get` of `notes/n1`. */
export const DOCUMENTS = {
  'notes/n1': {
    whole: int(2),
    big: int('9007199254740993'),
    half: { doubleValue: 0.5 },
    two: { doubleValue: 2 },
    nan: { doubleValue: 'NaN' },
    yes: { booleanValue: true },
    nothing: { nullValue: null },
    text: text('Aé b'),
    bytes: { bytesValue: 'AP8=' },
    place: { geoPointValue: { latitude: 52.5, longitude: 13.4 } },
    link: { referenceValue: `projects/${PROJECT}/databases/(default)/documents/users/ann` },
    at: { timestampValue: '1969-12-31T23:59:59.500Z' },
    list: { arrayValue: { values: [int(1), text('a'), { doubleValue: 2 }] } },
    map: { mapValue: { fields: { b: text('x'), a: int(1), c: { mapValue: {} } } } },
  },
  'users/ann': { a: int(1) },
  'users/ann/a/b': { a: int(2) },
};

const stored = (path) => DOCUMENTS[path] && rulesFields(parseFields(DOCUMENTS[path]));

/** What the evaluator makes of an expression: a value, or a `Failure`. */
export function outcomeOf(expression: string) {
  const source = fileOf(`match /notes/{id} { allow get: if ${expression}; }`);
  const scope = parseFirestoreRules(source, { check: false }).scopes.at(-1);
  const path = referenceTo('notes/n1');
  const time = Timestamp.fromMillis(Date.now());
  const auth = fromClaims({ uid: USER.uid, token: USER.claims });
  const context = { auth: USER, time, documents: { before: stored, after: stored } };
  return evaluate(scope.block.allows[0].condition, {
    budget: new Budget(context, new Set()),
    globals: new Map([
      ['request', new Map(Object.entries({ auth, time, path, method: 'get' }))],
      ['resource', resourceOf(path, stored('notes/n1'))],
    ]),
    captures: path.segments,
    scope,
    locals: new Map(),
    depth: 0,
  }).outcome;
}

/** True, false or 'error'. */
export function verdictOf(condition: string) {
  const outcome = outcomeOf(condition);
  return typeof outcome === 'boolean' ? outcome : 'error';
}
