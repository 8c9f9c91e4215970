import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadProject } from '../../scripts/project/index.js';
import { planSuite } from '../../scripts/suite/plan.js';
import { startSuite } from '../../scripts/suite/suite.js';
import { eventually } from '../support/suite.js';
import { firebreak, scratchProject } from './scratch-project.js';

const rulesWith = (condition: string) => `rules_version = '2';
  service cloud.firestore { match /databases/{database}/documents {
    match /notes/{uid} { allow read, write: if ${condition}; }
  } }`;
const RULES_TEST = `
  import { assertFails, assertSucceeds, initializeTestEnvironment } from '@firebase/rules-unit-testing';
  const env = await initializeTestEnvironment({ projectId: 'demo-theirs' });
  const db = env.authenticatedContext('ann').firestore();
  await assertSucceeds(db.doc('notes/ann').set({}));
  await assertFails(db.doc('notes/bob').get());
  await env.cleanup();
  console.log(Object.keys(env.emulators).filter((name) => env.emulators[name]).join());`;

describe('a project without functions', () => {
  let project: ReturnType<typeof scratchProject>;
  const configure = (config: object) => project.write('firebase.json', JSON.stringify(config));

  beforeEach(() => {
    project = scratchProject({ 'firestore.rules': rulesWith('request.auth.uid == uid') });
    rmSync(join(project.root, 'functions'), { recursive: true });
    configure({ firestore: { rules: 'firestore.rules' }, hosting: { public: 'public' } });
  });
  afterEach(() => project.remove());

  it('runs rules tests with no Java, no Firebase CLI and no warning', async () => {
    project.write('rules-test.mjs', RULES_TEST);
    project.write('node_modules/firebase-tools/package.json', '{}');
    const command = `${process.execPath} rules-test.mjs`;
    const run = firebreak(project.root, ['exec', '--free-ports', command], { PATH: '' });
    expect(await run.status, run.stderr).to.equal(0);
    expect(run.stdout.trim().split(',')).to.have.members(['firestore', 'hub']);
    expect(run.stderr).to.match(/^firebreak: ready in .* with only firestore \(embedded\)\n$/);
  });

  it('reloads hand-written rules under dev', async () => {
    const run = firebreak(project.root, ['dev', '--free-ports']);
    try {
      await eventually(() => expect(run.stderr).to.include('Ctrl-C stops it'));
      const [, host] = /Firestore +(http\S+)/.exec(run.stderr);
      const url = `${host}/v1/projects/demo-firebreak/databases/(default)/documents/notes/ann`;
      expect((await fetch(url)).status).to.equal(403);
      project.write('firestore.rules', rulesWith('true'));
      await eventually(async () => expect((await fetch(url)).status).to.equal(404));
    } finally {
      run.child.kill();
      await run.status;
    }
  });

  for (const [indexes, exists, status] of [
    [undefined, false, 200],
    ['indexes.json', false, 200],
    ['indexes.json', true, 400],
  ] as const) {
    const file = exists
      ? 'an indexes file'
      : indexes
        ? 'an indexes file that is missing'
        : 'no indexes file';
    it(`${exists ? 'refuses' : 'warns once of'} a query without an index, given ${file}`, async () => {
      configure({ firestore: { indexes } });
      if (exists) project.write(indexes, '{ "indexes": [] }');
      const warnings: string[] = [];
      const onWarning = (message: string) => warnings.push(message);
      const suite = await startSuite(loadProject(project), { freePorts: true, onWarning });
      const orderBy = ['a', 'b'].map((fieldPath) => ({ field: { fieldPath } }));
      const body = JSON.stringify({ structuredQuery: { from: [{ collectionId: 'c' }], orderBy } });
      const url = `http://${suite.env.FIRESTORE_EMULATOR_HOST}/v1/projects/p/databases/(default)/documents:runQuery`;
      const query = async () => (await fetch(url, { method: 'POST', body })).status;
      const statuses = [await query(), await query()];
      await suite.stop();
      expect(statuses).to.eql([status, status]);
      expect(warnings.map((it) => it.includes('"collectionGroup":"c"'))).to.eql(
        exists ? [] : [true],
      );
    });
  }

  for (const [config, only, emulators, warning] of [
    [{ database: {}, hosting: {} }, undefined, 'database'],
    [{ firestore: {}, emulators: { auth: {}, ui: {} } }, undefined, 'auth,firestore'],
    [{ functions: {} }, undefined, 'functions,auth,database,firestore'],
    [{ functions: {} }, 'firestore, functions:api,tasks', 'functions,firestore'],
    [{}, 'database,storage', 'database', 'storage, which the suite does not run'],
    [{}, 'auth,functions', 'auth', 'functions, but firebase.json has none'],
  ] as [object, string, string, string?][]) {
    it(`starts ${emulators} for ${JSON.stringify(config)} and --only ${only}`, () => {
      configure(config);
      const warnings: string[] = [];
      const plan = planSuite(loadProject(project), { only, backend: 'embedded' }, (it) =>
        warnings.push(it),
      );
      expect(plan.emulators.join()).to.equal(emulators);
      expect(warnings).to.eql(warning ? [`--only names ${warning}.`] : []);
    });
  }

  it('refuses an unknown emulator, and a project with nothing to start', () => {
    configure({});
    const plan = (only) => () => planSuite(loadProject(project), { only }, expect.fail);
    expect(plan('firestor')).to.throw('"firestor", which is not an emulator');
    expect(plan(undefined)).to.throw('There is no emulator to start');
  });
});
