import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { serve } from '../../emulator/delivery/http.js';
import { hashKeyFor } from '../../scripts/maintenance/hash-key.js';
import { secretReader } from '../../scripts/maintenance/secret-manager.js';
import { clubModel } from './fixtures/club.js';

const failureOf = (promise) => promise.then(String, (error) => error.message);
const holding = (secret) => [200, JSON.stringify({ payload: { data: btoa(secret) } })];

describe("a command's hash key", () => {
  const saved = process.env;
  const hashing = clubModel({ tagged: true });
  const credential = { getAccessToken: async () => ({ access_token: 'invented', expires_in: 60 }) };
  let project, secretManager, answer, requests, warnings;

  before(async () => {
    project = { functionsDir: mkdtempSync(join(tmpdir(), 'firebreak-key-')) };
    secretManager = await serve(({ method, url, headers }, response) => {
      requests.push(`${method} ${url} ${headers.authorization}`);
      if (answer) response.writeHead(answer[0], answer[2]).end(answer[1]);
      else response.destroy();
    });
  });
  afterEach(() => void (process.env = saved));
  after(() => {
    rmSync(project.functionsDir, { recursive: true });
    return secretManager.close();
  });

  function keyFor(FIREBREAK_HASH_KEY, reply, { model = hashing, emulators = undefined } = {}) {
    process.env = { ...saved, FIREBREAK_HASH_KEY };
    [answer, requests, warnings] = [reply, [], []];
    const read = secretReader('app', credential, `http://${secretManager.host}`);
    const warn = (message) => warnings.push(message);
    return hashKeyFor(project, model, { projectId: 'app', emulators }, { read, warn });
  }

  it('is the secret as stored, if the variable is unset or differs only in final line breaks', async () => {
    for (const secret of ['k ', 'k \n', 'k \r\n', 'k \n\n']) {
      for (const given of [undefined, '', 'k ', 'k \n', 'k \r']) {
        expect(await keyFor(given, holding(secret))).to.equal(secret);
        expect(warnings).to.be.empty;
      }
    }
    expect(requests).to.deep.equal([
      'GET /v1/projects/app/secrets/FIREBREAK_HASH_KEY/versions/latest:access Bearer invented',
    ]);
  });

  it('is refused if the variable holds another key, and neither key is shown', async () => {
    for (const given of ['other-value', 'stored-value ', '\nstored-value']) {
      const message = await failureOf(keyFor(given, holding('stored-value\n')));
      expect(message).to.include('differs from the secret').and.not.include('-value');
    }
  });

  it('is the variable as given, with one warning, if the secret cannot be read', async () => {
    const redirect = [302, '', { location: '/elsewhere' }];
    for (const reply of [
      [403, '{}'],
      [404, ''],
      [200, 'stored-value'],
      [200, '{}'],
      redirect,
      null,
    ]) {
      expect(await keyFor('given-value\n', reply)).to.equal('given-value\n');
      expect(requests).to.have.length(1);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.include(`="$FIREBREAK_HASH_KEY"$'\\n'`).and.not.include('-value');
    }
  });

  it('is the local key for the emulators, and never for a real project', async () => {
    const local = { emulators: new Map() };
    expect(await failureOf(keyFor('', null, local))).to.match(/people.email.*\.secret\.local/);
    writeFileSync(join(project.functionsDir, '.secret.local'), 'FIREBREAK_HASH_KEY=local\n');
    expect(await keyFor('', null, local)).to.equal('local');
    expect(await keyFor('k\n', null, local)).to.equal('k\n');
    expect(requests).to.be.empty;
    expect(await failureOf(keyFor('', [403, '{}']))).to.match(
      /is not set.*status 403.*secretAccessor.*functions:secrets:access FIREBREAK_HASH_KEY/,
    );
  });

  it('is not read for a model that hashes nothing', async () => {
    expect(await keyFor('k', holding('k'), { model: clubModel() })).to.equal('');
    expect(requests).to.be.empty;
  });
});
