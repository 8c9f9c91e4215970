import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { startFirestore } from '../../emulator/firestore/index.js';
import { testNamedCases } from '../emulator-firestore/google-cases.js';
import { randomOperations } from './random-operations.js';
import { googleHost, restClient, SEED, succeeded } from './rest-client.js';

const COUNT = Number(process.env.FIREBREAK_GOOGLE_OPERATIONS ?? 400);
const PER_SEED = 20;
const PROJECT = 'demo-operations';

/** One spelling for each value, with no empty fields and no reading of the server's clock. */
function normalised(json) {
  if (Array.isArray(json)) return json.map(normalised);
  if (typeof json !== 'object' || json === null) return json;
  for (const result of Object.values<{ doubleValue?: string }>(json.aggregateFields ?? {})) {
    result.doubleValue &&= Number(result.doubleValue).toPrecision(12);
  }
  if ('doubleValue' in json) return { doubleValue: Number(json.doubleValue) };
  if ('timestampValue' in json) {
    const isRecent = Date.parse(json.timestampValue) > Date.parse('2021-01-01');
    return isRecent ? 'now' : json.timestampValue.replace(/\.?0*Z/, '');
  }
  const entries = Object.entries(json)
    .map(([key, value]) => [key, normalised(value)])
    .filter(
      ([key, value]) =>
        !key.endsWith('Time') &&
        !(/^(fields|values|transformResults)$/.test(key) && Object.keys(value).length === 0),
    );
  return Object.fromEntries(entries);
}

/** The error code, or else the documents, aggregates or write results. */
async function resultOf(answer) {
  const { code, json } = await answer;
  if (code !== 'OK') return code;
  return normalised(
    json.writeResults ?? json.flatMap((it) => it.document ?? it.result ?? it.found ?? []),
  );
}

describe("the embedded Firestore, beside Google's emulator", () => {
  let server, clients;

  before(async () => {
    server = await startFirestore({ port: 0, projectId: PROJECT, onMissingIndex() {} });
    clients = [`127.0.0.1:${server.port}`, googleHost()].map((host) => restClient(host, PROJECT));
  });
  after(() => server.close());

  testNamedCases(() => clients[1]);

  it(`agrees on ${COUNT} random writes and queries from seed ${SEED}`, async () => {
    const differences = [];
    const kinds = new Set();
    async function agree(seed, [method, body, parent], cause = body) {
      const answers = clients.map((client) => client.call(method, body, 'owner', parent));
      const [ours, theirs] = await Promise.all(answers.map(resultOf));
      if (method === 'batchGet')
        for (const it of [ours, theirs]) it.sort((a, b) => (a.name < b.name ? -1 : 1));
      kinds.add(typeof theirs === 'string' ? theirs : `${method} ${theirs.length > 0}`);
      if (isDeepStrictEqual(ours, theirs)) return true;
      const messages = (await Promise.all(answers)).map(({ message }) => message);
      differences.push(JSON.stringify({ seed, messages, parent, cause, ours, theirs }));
      return false;
    }
    for (let seed = SEED; seed < SEED + COUNT / PER_SEED; seed++) {
      const { fill, everything, next } = randomOperations(clients[0].root, seed);
      const documents = fill();
      await Promise.all(clients.map((client) => succeeded(client.call('commit', documents))));
      for (let count = 0; count < PER_SEED; count++) {
        const request = next();
        const agreed = await agree(seed, request);
        if (request[0] !== 'commit') continue;
        if (!agreed || !(await agree(seed, ['batchGet', everything], request[1]))) break;
      }
    }
    expect(differences.length, differences.join('\n')).to.equal(0);
    expect([...kinds]).to.include.members([
      'commit true',
      'runQuery true',
      'runAggregationQuery true',
      'INVALID_ARGUMENT',
      'ALREADY_EXISTS',
    ]);
  }).timeout(60_000 + COUNT * 500);
});
