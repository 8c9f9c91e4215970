/**
 * Random conditions on `resource.data`, against random filters. A list is allowed only if its filters
 * prove the condition, and the reference says little about which proofs Firestore can make.
 *
 * Left out: filters on null or `__name__`, ranges of booleans, and values that are lists or maps.
 */
import { expect } from 'chai';
import { judgeList, LISTS } from '../rules-firestore/google-lists.js';
import { fileOf, onNotes } from '../rules-firestore/judge.js';
import { queryFromJson } from '../../rules/firestore/query-json.js';
import { allowed, googleHost, restClient, SEED, succeeded } from './rest-client.js';
import { restFilter } from './rest-requests.js';
import { seeded } from './seeded.js';

const COUNT = Number(process.env.FIREBREAK_GOOGLE_LISTS ?? 200);
const FILTERS_EACH = 10;

function randomLists(seed) {
  const { chance, pick, several } = seeded(seed);
  const values = pick([
    [1, 2, 3],
    ['a', 'b', 'c'],
    [1, 1.5, 'a', null, true],
  ]);
  const field = pick(['a', 'a', 'm.a']);
  const x = `resource.data.${field}`;
  const value = () => JSON.stringify(pick(values));
  const comparison = () => pick(['==', '!=', '<', '<=', '>', '>=']);
  const list = () => `[${several(1, 3, value)}]`;
  const test = pick([
    () => `${x} ${comparison()} ${value()}`,
    () => `${x} ${comparison()} ${value()}`,
    () => `${value()} ${comparison()} ${x}`,
    () => `${x} in ${list()}`,
    () => `${value()} in ${x}`,
    () => `${x} is ${pick(['int', 'number', 'string', 'list', 'map'])}`,
    () => `${x}.${pick(['hasAny', 'hasAll', 'hasOnly'])}(${list()})`,
    () => `${x}.toSet().hasAny(${list()})`,
    () => `resource.data.get(${JSON.stringify(field.split('.'))}, ${value()}) == ${value()}`,
    () => `resource.data.get("a", ${value()}) == ${value()}`,
    () => `"${pick(['a', 'm'])}" in resource.data${pick(['', '.m', '.keys()'])}`,
    () => `resource.data.keys().${pick(['hasAny', 'hasAll', 'hasOnly'])}(["a"])`,
    () => `${pick(['resource', 'resource.data', 'resource.data.m', x])} != null`,
  ])();
  const sortable = () => pick(values.filter((it) => it !== null));
  const range = () => [field, pick(['<', '<=', '>', '>=']), pick(values.slice(0, 3))];
  const filter = () =>
    pick([
      () => [chance(0.8) ? field : 'b', '==', sortable()],
      () => [field, pick(['!=', 'array-contains']), sortable()],
      range,
      () => [range(), range()],
      () => [field, pick(['in', 'not-in', 'array-contains-any']), several(1, 2, sortable)],
      () => ({ or: [[field, '==', sortable()], range()] }),
    ])();
  return [chance(0.3) ? `!(${test})` : test, several(FILTERS_EACH, FILTERS_EACH, filter)];
}

describe("rules for lists, beside Google's emulator", () => {
  async function googleVerdicts(condition, filters) {
    const google = restClient(googleHost(), 'demo-lists');
    await succeeded(google.loadRules(fileOf(onNotes(condition))));
    const ask = (filter) => {
      const where = restFilter(queryFromJson(['notes'], { where: filter }, undefined).where);
      const structuredQuery = { from: [{ collectionId: 'notes' }], where };
      return allowed(google.call('runQuery', { structuredQuery }, null));
    };
    return Promise.all(filters.map(ask));
  }

  it(`agree on ${COUNT} random queries from seed ${SEED}`, async () => {
    const differences = [];
    let granted = 0;
    for (let seed = SEED; seed < SEED + COUNT / FILTERS_EACH; seed++) {
      const [condition, filters] = randomLists(seed);
      for (const [index, verdict] of (await googleVerdicts(condition, filters)).entries()) {
        if (verdict) granted++;
        if (judgeList(condition, filters[index]) === verdict) continue;
        differences.push(
          `seed ${seed}: Google ${verdict}: ${condition} for ${JSON.stringify(filters[index])}`,
        );
      }
    }
    expect(differences.length, differences.join('\n')).to.equal(0);
    expect(granted / COUNT, 'share granted').to.be.within(0.05, 0.8);
  }).timeout(60_000 + COUNT * 200);

  it('have the verdicts that the named cases record', async () => {
    for (const [name, [condition, filter, verdict]] of Object.entries(LISTS)) {
      expect(await googleVerdicts(condition, [filter]), name).to.eql([verdict]);
    }
  });
});
