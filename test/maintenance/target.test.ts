import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect } from 'chai';
import { serve } from '../../emulator/delivery/http.js';
import { chooseDestination } from '../../scripts/maintenance/destination.js';
import { readOnly } from '../../scripts/maintenance/read-only-store.js';
import { checkEmulators } from '../../scripts/maintenance/reachability.js';
import { loadProject } from '../../scripts/project/index.js';
import { clubModel } from './fixtures/club.js';
import { staged } from './stage.js';

const NO_EMULATORS = { FIREBASE_DATABASE_EMULATOR_HOST: '', FIRESTORE_EMULATOR_HOST: '' };
const GUARD = new URL('fixtures/loopback-guard.ts', import.meta.url);
const failureOf = (promise) => promise.then(String, (error) => error.message);

describe('the target of a command', () => {
  const stage = staged();
  const project = () => loadProject({ config: stage.project.config });
  /** The environment of a shell outside the suite, whose credentials are this file. */
  const outside = (credentials: string) => ({
    ...NO_EMULATORS,
    NODE_OPTIONS: `--import tsx --import ${GUARD}`,
    GCLOUD_PROJECT: 'invented-app',
    GOOGLE_APPLICATION_CREDENTIALS: join(stage.project.root, credentials),
  });

  it('is a real project only by --project, and never a mix', () => {
    const projects = { default: 'invented-app', staging: 'invented-staging' };
    stage.project.write('.firebaserc', JSON.stringify({ projects }));
    const model = clubModel();
    const choose = (options, env = {}, of = model) =>
      chooseDestination(project(), of, options, env);
    const ambient = { GCLOUD_PROJECT: 'invented-app', GOOGLE_APPLICATION_CREDENTIALS: 'key.json' };
    expect(choose({}, ambient).projectId).to.equal('demo-invented-app');
    expect(choose({}, ambient).emulators.size).to.equal(2);
    expect(choose({ project: 'demo-x' }).emulators.size).to.equal(2);
    expect(choose({ project: 'staging' })).to.deep.equal({
      projectId: 'invented-staging',
      databaseURL: 'https://invented-staging-default-rtdb.firebaseio.com',
    });

    const one = { FIRESTORE_EMULATOR_HOST: '127.0.0.1:1' };
    const databaseURL = 'https://invented-app-default-rtdb.firebaseio.com';
    const pinned = { ...model, options: { databaseURL } };
    for (const [message, ...given] of [
      ['FIRESTORE_EMULATOR_HOST points at an emulator', { project: 'staging' }, one],
      ['also needs FIREBASE_DATABASE_EMULATOR_HOST', {}, one],
      ['of another project', { project: 'staging' }, {}, pinned],
      ['of another project', { project: 'staging', databaseUrl: databaseURL }],
      ['Leave out --database-url', { databaseUrl: 'https://x.firebaseio.com' }, {}, pinned],
      ['must start with https', { project: 'staging', databaseUrl: 'http://127.0.0.1:1' }],
      ['not a Realtime Database URL', { databaseUrl: 'x' }],
      ['neither a project id nor an alias', { project: '' }],
    ]) {
      expect(() => choose(...given)).to.throw(message);
    }
  });

  it('is the emulators on the ports of firebase.json, when no variable names any', async () => {
    const { database, firestore } = stage.ports;
    const emulators = { database: { port: database }, firestore: { port: firestore } };
    stage.project.write('firebase.json', JSON.stringify({ emulators }));
    await stage.put('realtime', { 'cards/ghost': { name: 'Ghost' } });
    await stage.put('firestore', { 'cards/ghost': { name: 'Ghost' } });
    const { json } = await stage.run('verify --json --settle 0', NO_EMULATORS);
    expect(json.counts.orphaned).to.equal(2);
  });

  it('is not a closed port, nor another program on it', async () => {
    const other = await serve((_request, response) => response.end('<html>'));
    const check = () =>
      failureOf(
        checkEmulators({ projectId: 'demo-x', emulators: new Map([['firestore', other.host]]) }),
      );
    // A host that a variable names is trusted, and a run on Google's emulator has one set.
    const saved = process.env;
    process.env = { ...saved, ...NO_EMULATORS };
    const open = await check().finally(() => {
      process.env = saved;
      return other.close();
    });
    expect([open, await check()].join()).to.match(/(No Firestore emulator answers.*){2}/);
  });

  it('cannot be written in a dry run', async () => {
    const store = readOnly(stage.stores.firestore);
    const row = { path: 'cards/x', value: {} };
    const attempts = [
      store.write([row]),
      store.writeIfCounted(row.path, '', [row]),
      store.swap(row.path, () => ({})),
      store.transact(async () => ({ writes: [row], result: true })),
      store.deleteBelow(row.path),
    ];
    const messages = await Promise.all(attempts.map(failureOf));
    expect(messages).to.deep.equal(attempts.map(() => 'This run may not write.'));
  });

  it('needs --yes and credentials if it is a real project', async () => {
    const [unconfirmed, anonymous] = await Promise.all(
      ['erase ann', 'backfill --yes'].map((words) =>
        stage.run(`${words} --json --project invented-app`, outside('absent.json')),
      ),
    );
    expect(unconfirmed.stderr).to.match(/write to the real project invented-app .* Add --yes/);
    expect(anonymous.stderr).to.include('Cannot sign in to invented-app');
    for (const run of [unconfirmed, anonymous]) expect(run).to.include({ status: 2, stdout: '' });
  });

  it('sends default credentials to a stand-in for a real project, and stops if refused', async function () {
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(stage.project.root, name));
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mock';
    const rest = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert];
    if (spawnSync('openssl', [...request.split(' '), ...rest]).status !== 0) this.skip();

    const tokens = await serve((_request, response) => {
      response.setHeader('content-type', 'application/json');
      response.end(JSON.stringify({ access_token: 'invented', expires_in: 3600 }));
    });
    const seen = new Set();
    const tls = { key: readFileSync(key), cert: readFileSync(cert) };
    const database = createServer(tls, ({ method, url, headers }, response) => {
      seen.add(`${method} ${url.split('?')[0]} ${headers.authorization}`);
      response.writeHead(url.startsWith('/cards') ? 401 : 200).end('null');
    });
    await once(database.listen(0, '127.0.0.1'), 'listening');
    stage.project.write('subject.txt', 'invented');
    const credentials = {
      type: 'external_account',
      audience: 'invented',
      subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
      token_url: `http://${tokens.host}/token`,
      credential_source: { file: join(stage.project.root, 'subject.txt') },
    };
    stage.project.write('credentials.json', JSON.stringify(credentials));
    const url = `https://127.0.0.1:${database.address().port}`;
    const { status, stderr } = await stage
      .run(`verify --view realtime_cards --project invented-app --database-url ${url}`, {
        ...outside('credentials.json'),
        NODE_EXTRA_CA_CERTS: cert,
      })
      .finally(() => Promise.all([tokens.close(), database.close()]));
    expect(stderr).to.include('Stopped: Realtime Database answered GET /cards with 401');
    expect(status).to.equal(2);
    expect([...seen]).to.deep.equal(
      ['people', 'cards'].map((it) => `GET /${it}.json Bearer invented`),
    );
  });
});
