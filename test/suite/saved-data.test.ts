import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadProject } from '../../scripts/project/index.js';
import { readMetadata, replaceExport } from '../../scripts/suite/saved-data/folder.js';
import { exportFolderOf } from '../../scripts/suite/saved-data/options.js';
import { startSuite } from '../../scripts/suite/suite.js';
import { UsageError } from '../../scripts/usage-error.js';
import { controlAt, eventually } from '../support/suite.js';
import { firebreak, scratchProject } from './scratch-project.js';

const FIXTURE = new URL('../formats/fixtures/saved-data-1', import.meta.url);
const METADATA = 'saved/firebase-export-metadata.json';
const DOCUMENTS = 'saved/embedded_firestore_export/documents.jsonl';
const INSTANCE = 'saved/database_export/demo-firebreak-default-rtdb.json';

describe('--import and --export-on-exit', () => {
  let project: ReturnType<typeof scratchProject>;
  let folder: string;
  const read = (path: string) => fs.readFileSync(join(project.root, path), 'utf8');
  const start = (options = {}) =>
    startSuite(loadProject(project), {
      only: 'database,firestore',
      backend: 'embedded',
      freePorts: true,
      import: folder,
      ...options,
    });

  beforeEach(() => {
    project = scratchProject();
    folder = join(project.root, 'saved');
    fs.cpSync(FIXTURE, folder, { recursive: true });
  });
  afterEach(() => project.remove());

  it('loads users and data without triggers, and saves what the functions wrote on Ctrl-C', async () => {
    project.write('firebase.json', '{ "functions": { "source": "plain", "runtime": "nodejs22" } }');
    project.write('plain/package.json', '{ "dependencies": { "firebase-functions": "*" } }');
    project.write('plain/model.js', 'exports.unrelated = true;');
    project.write(
      'plain/index.js',
      `const { onValueWritten } = require('firebase-functions/v2/database');
      const { onDocumentWritten } = require('firebase-functions/v2/firestore');
      const { auth } = require('firebase-functions/v1');
      exports.copy = onValueWritten('list/{id}', ({ data, params }) =>
        data.after.ref.root.child('copies/' + params.id).set(data.after.val()));
      exports.thing = onDocumentWritten('things/{id}', () => console.log('fired'));
      exports.user = auth.user().onCreate(() => console.log('fired'));`,
    );
    const flags = [
      '--backend',
      'embedded',
      '--free-ports',
      '--import',
      'saved',
      '--export-on-exit',
    ];
    const run = firebreak(project.root, ['dev', ...flags]);
    try {
      await eventually(() => expect(run.stderr).to.include('Ctrl-C stops it'));
      const host = (label: string) => new RegExp(`${label} +http://(\\S+)`).exec(run.stderr)[1];
      const call = (method: string, url: string, body: unknown) => {
        const headers = { authorization: 'Bearer owner', 'content-type': 'application/json' };
        return fetch(`http://${url}`, { method, headers, body: JSON.stringify(body) });
      };
      const accounts = `${host('Auth')}/identitytoolkit.googleapis.com/v1/accounts`;
      const ines = { email: 'ines@example.com', password: 'emulator-only' };
      expect((await call('POST', `${accounts}:signInWithPassword`, ines)).status).to.equal(200);
      await call('POST', `${accounts}:update`, { localId: 'ines', displayName: 'Inés' });
      await controlAt(host('Control')).idle();
      await call('PUT', `${host('Database')}/list/new.json?ns=demo-firebreak-default-rtdb`, 7);
    } finally {
      run.child.kill('SIGINT');
    }
    expect(await run.status, run.stderr).to.equal(0);
    expect(run.stderr).to.not.include('fired');
    expect(JSON.parse(read(INSTANCE)).copies).to.eql({ new: 7 });
    expect(read('saved/auth_export/accounts.json')).to.include('Inés');
    expect(fs.readdirSync(folder)).to.eql(fs.readdirSync(FIXTURE));
  });

  it('keeps the data of emulators that did not run, and drops what was deleted', async () => {
    project.write('saved/README.md', 'Sample data');
    const suite = await start({ only: 'database' });
    try {
      const url = `http://${suite.env.FIREBASE_DATABASE_EMULATOR_HOST}/.json?ns=second`;
      await fetch(url, { method: 'DELETE', headers: { authorization: 'Bearer owner' } });
      await suite.exportTo(folder);
    } finally {
      await suite.stop();
    }
    expect(readMetadata(folder)).to.include.keys('auth', 'database', 'embeddedFirestore');
    expect(read(DOCUMENTS) + read('saved/README.md')).to.match(/things\/all.*Sample data/s);
    expect(fs.readdirSync(join(folder, 'database_export'))).to.have.length(1);
  });

  it('leaves a whole export, old or new, wherever the next one is interrupted', async () => {
    const save = (text: string, parts = ['auth', 'database']) =>
      replaceExport(folder, 'demo-a', async (draft) => {
        for (const name of parts) {
          fs.mkdirSync(join(draft, `${name}_export`));
          fs.writeFileSync(join(draft, `${name}_export/data`), text);
        }
        return Object.fromEntries(parts.map((name) => [name, { path: `${name}_export` }]));
      });
    const contents = () => {
      const { auth, database } = readMetadata(folder);
      return [auth, database].map(({ path }) => read(join('saved', path, 'data'))).join();
    };
    const { mkdirSync, writeFileSync, renameSync, rmSync, cpSync } = fs;
    const real = { mkdirSync, writeFileSync, renameSync, rmSync, cpSync };
    const outcomes = new Set();
    for (let steps = 0, finished = false; !finished; steps++) {
      await save('old');
      // As after a crash, nothing more reaches the disk once the steps are used up.
      let left = steps;
      for (const [name, change] of Object.entries(real)) {
        fs[name] = (...args) => (left-- > 0 ? change(...args) : expect.fail('crashed'));
      }
      syncBuiltinESMExports();
      finished = await save('new').then(
        () => true,
        () => false,
      );
      Object.assign(fs, real);
      syncBuiltinESMExports();

      const outcome = contents();
      outcomes.add(outcome);
      await save('later', ['auth']);
      expect(contents()).to.equal(outcome.replace(/^\w+/, 'later'));
      expect(fs.readdirSync(folder)).to.eql(fs.readdirSync(FIXTURE));
    }
    expect([...outcomes]).to.eql(['old,old', 'new,new']);
  });

  for (const [file, text, message] of [
    [METADATA, '{"firebreak":{"version":2}}', 'Upgrade Firebreak'],
    [METADATA, '{"database":1}', 'its entry database is not valid'],
    [METADATA, '{"auth":{"path":"gone"}}', 'gone is missing'],
    [METADATA, '{"firestore":{"path":"."}}', 'Pass --firestore-backend official'],
    [DOCUMENTS, '\n{"name": secret', 'line 2 of'],
    [DOCUMENTS, '{"name":"x"}', 'Malformed document'],
    [INSTANCE, '{"a": secret', 'It is not JSON'],
  ]) {
    it(`refuses to import with "${message}"`, async () => {
      project.write(file, text);
      const error = await start().then(
        (suite) => suite.stop(),
        (thrown) => thrown,
      );
      expect(error).to.be.instanceOf(UsageError);
      expect(error.message).to.include(message).and.not.include('secret');
    });
  }

  it('takes a missing folder only if the export will make it, and exports over nothing else', async () => {
    const missing = join(project.root, 'missing');
    expect(await start({ import: missing }).catch(String)).to.include('does not exist');
    await (await start({ import: missing, exportOnExit: true })).stop();
    expect(() => exportFolderOf({ exportOnExit: true })).to.throw('needs a folder');
    expect(() => exportFolderOf({ exportOnExit: project.root })).to.throw('is not an export');
  });
});
