import { expect } from 'chai';
import { Failure } from '../../rules/firestore/library/builtin.js';
import { formatFloat } from '../../rules/firestore/library/conversions.js';
import { FUNCTIONS, LOOKUPS } from '../../rules/firestore/library/functions.js';
import { METHOD_NAMES } from '../../rules/firestore/library/methods.js';
import { typeOf } from '../../rules/firestore/value.js';
import { NOT_COMPILED, VERDICTS } from '../rules-firestore/google-cases.js';
import { fileOf, onNotes } from '../rules-firestore/judge.js';
import { DOCUMENTS, outcomeOf, PROJECT, USER, verdictOf } from '../rules-firestore/stored.js';
import { FORMS, randomExpression } from './random-expressions.js';
import { allowed, googleHost, restClient, SEED, succeeded } from './rest-client.js';

const COUNT = Number(process.env.FIREBREAK_GOOGLE_EXPRESSIONS ?? 500);
const PER_UPLOAD = 10;

const hex = (code, digits) => code.toString(16).padStart(digits, '0');
const durationOf = (nanos) => `duration.time(0, 0, ${nanos / 10n ** 9n}, ${nanos % 10n ** 9n})`;

/** An expression for each type's values. */
const SPELLINGS = {
  float: (value) => `float('${formatFloat(value)}')`,
  string: (text) => `'${text.replace(/[^\w ]/g, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`)}'`,
  bytes: (bytes) => `b'${[...bytes].map((byte) => `\\x${hex(byte, 2)}`).join('')}'`,
  list: (items) => `[${items.map(spell).join(', ')}]`,
  set: ({ items }) => `${spell(items)}.toSet()`,
  map: (map) => `{${[...map].map((entry) => entry.map(spell).join(': ')).join(', ')}}`,
  map_diff: ({ left, right }) => `${spell(left)}.diff(${spell(right)})`,
  timestamp: ({ nanos }) => `(timestamp.value(0) + ${durationOf(nanos)})`,
  duration: ({ nanos }) => durationOf(nanos),
  latlng: ({ latitude, longitude }) => `latlng.value(${spell(latitude)}, ${spell(longitude)})`,
  path: ({ segments }) => `(${segments.map((it) => `/$(${spell(it)})`).join('') || '(/a/b)[1:1]'})`,
};
const spell = (value) => (SPELLINGS[typeOf(value)] ?? String)(value);

/** A condition that compares the value itself: in a list, 1 does not equal 1.0. */
function conditionFor(expression) {
  const outcome = outcomeOf(expression);
  if (outcome instanceof Failure) return `[${expression}].size() == 1`;
  if (Number.isNaN(outcome)) return `math.isNaN(${expression})`;
  return typeof outcome === 'boolean' ? expression : `[${expression}] == [${spell(outcome)}]`;
}

describe("rules expressions, beside Google's emulator", () => {
  let google;

  before(async () => {
    google = restClient(googleHost(), PROJECT);
    const writes = Object.entries(DOCUMENTS).map(([path, fields]) => ({
      update: { name: `${google.root}/${path}`, fields },
    }));
    await succeeded(google.call('commit', { writes }));
  });

  /** A claim picks the condition. If it is denied both plain and negated, it is an error. */
  async function googleVerdicts(conditions) {
    const rules = conditions.map((condition, index) => {
      const asked = `(${condition}) == request.auth.token.wanted`;
      return `match /notes/{id} { allow get: if request.auth.token.index == ${index} && ${asked}; }`;
    });
    const loaded = await google.loadRules(fileOf(rules.join('\n')));
    // A rare expression crashes Google's compiler. It has no verdict, and the others are asked alone.
    if (loaded.code === 'UNKNOWN') {
      if (conditions.length === 1) return ['crash'];
      const alone = [];
      for (const condition of conditions) alone.push(...(await googleVerdicts([condition])));
      return alone;
    }
    await succeeded(loaded);
    const is = (index, wanted) =>
      allowed(google.get('notes/n1', { ...USER, claims: { ...USER.claims, index, wanted } }));
    const verdict = async (_, index) =>
      (await is(index, true)) || ((await is(index, false)) ? false : 'error');
    const verdicts = await Promise.all(conditions.map(verdict));
    return verdicts;
  }

  it('are generated with every function and method of the evaluator', () => {
    const forms = Object.values(FORMS).flat().join(' ');
    const names = [
      ...FUNCTIONS.keys(),
      ...LOOKUPS.keys(),
      ...[...METHOD_NAMES].map((it) => `.${it}`),
    ];
    expect(names.filter((name) => !forms.includes(`${name}(`))).to.eql([]);
  });

  it(`agree on ${COUNT} random expressions from seed ${SEED}`, async () => {
    const differences = [];
    const crashes = [];
    const counts = { true: 0, false: 0, error: 0 };
    for (let done = 0; done < COUNT; done += PER_UPLOAD) {
      const seeds = Array.from(
        { length: Math.min(PER_UPLOAD, COUNT - done) },
        (_, i) => SEED + done + i,
      );
      const conditions = seeds.map(randomExpression).map(conditionFor);
      for (const [index, theirs] of (await googleVerdicts(conditions)).entries()) {
        const ours = verdictOf(conditions[index]);
        if (theirs === 'crash') crashes.push(conditions[index]);
        else counts[theirs]++;
        if (ours === theirs || theirs === 'crash') continue;
        differences.push(`seed ${seeds[index]}: ${ours}, Google ${theirs}: ${conditions[index]}`);
      }
    }
    for (const condition of crashes) console.log(`      Google's compiler crashed on ${condition}`);
    expect(crashes.length / COUNT, 'share with no verdict').to.be.below(0.01);
    expect(differences.length, differences.join('\n')).to.equal(0);
    for (const [verdict, count] of Object.entries(counts)) {
      expect(count / COUNT, `share of ${verdict}`).to.be.within(0.05, 0.8);
    }
  }).timeout(60_000 + COUNT * 200);

  it('have the verdicts that the named cases record', async () => {
    const cases = Object.values(VERDICTS).flatMap(Object.entries);
    const verdicts = await googleVerdicts(cases.map(([condition]) => condition));
    expect(cases.map(([condition], index) => [condition, verdicts[index]])).to.eql(cases);
  });

  it('fail to compile where the named cases say so', async () => {
    for (const [refused, accepted] of Object.values(NOT_COMPILED)) {
      const codeOf = async (text) => (await google.loadRules(fileOf(onNotes(text)))).code;
      expect([await codeOf(refused), await codeOf(accepted)], refused).to.eql([
        'INVALID_ARGUMENT',
        'OK',
      ]);
    }
  });
});
