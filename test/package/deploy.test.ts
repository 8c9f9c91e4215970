import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildProject } from '../../scripts/build/index.js';
import { checkTarget, checkUpload } from '../../scripts/deploy/checks.js';
import { shippedText } from '../../scripts/init/files.js';
import { loadProject } from '../../scripts/project/index.js';
import { UsageError } from '../../scripts/usage-error.js';
import { checkout, FIREBREAK, Folder, STAND_IN } from './folders.js';

const MODEL = shippedText('templates/minimal/functions/src/model.ts');
const CONFIG = {
  functions: { source: 'functions', ignore: ['*.local'] },
  firestore: { rules: 'firestore.rules', indexes: 'firestore.indexes.json' },
};

describe('firebreak deploy', () => {
  const scratch = Folder.scratch();
  let app: Folder;
  const project = () => loadProject({ config: app.at('firebase.json') });
  const called = () => existsSync(app.at('call.json'));
  const deploy = (words: string, env = {}) =>
    app.attempt(`${FIREBREAK} deploy ${words}`, {
      STAND_IN_TOOLS: join(checkout, 'node_modules/firebase-tools'),
      STAND_IN_OUTPUT: app.path,
      ...env,
    });

  before(() => scratch.borrowPackages());
  beforeEach(async () => {
    rmSync(scratch.at('app'), { recursive: true, force: true });
    app = scratch.child('app').write({
      'firebase.json': CONFIG,
      '.firebaserc': { projects: { default: 'demo-app', live: 'my-app', play: 'demo-play' } },
      'tsconfig.json': { extends: join(checkout, 'tsconfig.json') },
      'functions/package.json': { type: 'module', main: 'lib/index.js' },
      'functions/src/index.ts': shippedText('functions/src/index.ts'),
      'functions/src/model.ts': MODEL,
      'node_modules/firebase-tools/package.json': {},
      'node_modules/firebase-tools/lib/bin/firebase.js': STAND_IN,
    });
    await buildProject(project());
    rmSync(app.at('functions/lib'), { recursive: true });
  });

  it("builds, and calls the CLI with the user's flags and without the emulators", async () => {
    app.write({ 'functions/.secret.local': 'A=b' });
    const env = { FIRESTORE_EMULATOR_HOST: '127.0.0.1:1', STAND_IN_STATUS: '7' };
    const { status, stderr } = await deploy('--only functions -P live -m "two words"', env);
    expect(status, stderr).to.equal(7);
    const { words, variables } = app.json('call.json');
    expect(words).to.deep.equal([
      ...['deploy', '--config', app.at('firebase.json'), '--project', 'live'],
      ...['--only', 'functions', '-m', 'two words'],
    ]);
    expect(variables).to.include('STAND_IN_STATUS').and.not.include('FIRESTORE_EMULATOR_HOST');
    expect(readdirSync(app.at('upload'))).to.have.members(['lib', 'package.json', 'src']);
    expect(stderr).to.include('firebreak backfill --project my-app --view');
  });

  it('stops at stale rules, and leaves them as they are', async () => {
    const rules = app.read('firestore.rules');
    app.write({ 'functions/src/model.ts': MODEL.replace('users/{uid}', 'people/{uid}') });
    const { status, stderr } = await deploy('--project my-app');
    expect(stderr).to.include('firestore.rules: stale').and.include('nothing was deployed');
    expect([status, called(), app.read('firestore.rules')]).to.deep.equal([1, false, rules]);
  });

  it('stops at a leak that the audit finds', async () => {
    const leak = 'match /wall/{id} { allow read, write; }';
    app.write({
      'firestore.fragment.rules': `rules_version = '2';
        service cloud.firestore { match /databases/{database}/documents { ${leak} } }`,
    });
    const { status, stderr } = await deploy('--project my-app');
    expect(stderr).to.include('/wall/').and.not.include('stale');
    expect([status, called()]).to.deep.equal([2, false]);
  });

  it('lets the user choose the location of a Firestore database that does not exist yet', async () => {
    const missing = { STAND_IN_LOOKUP_ERROR: 'HTTP Error: 404' };
    const { status, stderr } = await deploy(
      '-P live --only firestore:rules --account=a@b.c',
      missing,
    );
    expect(stderr).to.include('HTTP Error: 404').and.include('add "location"');
    expect([status, called()]).to.deep.equal([2, false]);
    expect(app.json('lookup.json').join(' ')).to.match(
      /^firestore:databases:get \(default\) --json .* --project live --account a@b.c$/,
    );

    expect((await deploy('-P live --only firestore')).status, 'once it exists').to.equal(0);
    app.write({
      'firebase.json': { ...CONFIG, firestore: { ...CONFIG.firestore, location: 'eur3' } },
    });
    expect((await deploy('-P live --only firestore', missing)).status).to.equal(0);
  });

  it('names all that would fail after the upload, and calls no CLI', async () => {
    app.write({
      'firebase.json': { ...CONFIG, functions: { ...CONFIG.functions, runtime: 'nodejs20' } },
      'functions/src/index.ts': `${shippedText('functions/src/index.ts')} export { app as my_app };`,
    });
    const { status, stderr } = await deploy('-P live');
    expect(stderr).to.include('no longer takes Node.js 20').and.include('my_app-resume is not');
    expect([status, called(), existsSync(app.at('lookup.json'))]).to.deep.equal([2, false, false]);
  });

  it('stops at a demo project', async () => {
    const { status, stderr } = await deploy('');
    expect(stderr).to.include('demo-app is a demo project').and.include('--project ID');
    expect([status, called()]).to.deep.equal([2, false]);
  });

  it('finds a demo project by id, by alias, or as the only one', () => {
    expect(() => checkTarget(project(), 'demo-x')).to.throw(UsageError, 'demo-x');
    expect(() => checkTarget(project(), 'play')).to.throw(UsageError, 'demo-play');
    expect(() => checkTarget(project(), 'constructor')).not.to.throw();
    app.write({ '.firebaserc': { projects: { only: 'demo-only' } } });
    expect(() => checkTarget(project(), undefined)).to.throw(UsageError, 'demo-only');
    app.write({ '.firebaserc': { projects: { default: 'my-demo-app' } } });
    expect(() => checkTarget(project(), undefined)).not.to.throw();
  });

  it('stops at local secrets that would be uploaded', async () => {
    app.write({
      'firebase.json': { ...CONFIG, functions: { source: 'functions' } },
      'functions/.secret.local': 'A=b',
    });
    const { status, stderr } = await deploy('--project my-app');
    expect(stderr).to.include('.secret.local is for the emulators');
    expect([status, called()]).to.deep.equal([2, false]);
  });

  it("refuses an emulator's address in a deployed .env file", () => {
    const line = 'FIRESTORE_EMULATOR_HOST=127.0.0.1:8080';
    app.write({ 'functions/.env': 'COLOUR=red', 'functions/.env.local': line });
    expect(() => checkUpload(project())).not.to.throw();
    app.write({ 'functions/.env.live': line });
    expect(() => checkUpload(project())).to.throw(UsageError, '.env.live sets FIRESTORE_EMULATOR');
  });
});
