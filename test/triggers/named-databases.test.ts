import { resolve } from 'node:path';
import { expect } from 'chai';
import { loadProject } from '../../scripts/project/index.js';
import { startSuite } from '../../scripts/suite/index.js';
import { scratchProject } from '../suite/scratch-project.js';

const MODEL = `
import { anyone, defineModel, firestore, realtime, view } from 'firebreak';
import { z } from 'zod';
const pins = firestore('pins/{id}', { schema: z.object({ name: z.string().trim() }) });
const tags = realtime('tags/{id}', { schema: z.object({ name: z.string().trim() }) });
const copy = { from: pins, value: ({ name }) => ({ name }), read: anyone() };
export const model = defineModel(
  { pins, tags, copies: view('copies/{id}', copy), live: view('live/{id}', { ...copy, in: 'realtime' }) },
  { databaseId: 'crm', databaseURL: 'https://second.europe-west1.firebasedatabase.app' },
);`;

describe('a model on named databases in Europe, in a codebase with a prefix', () => {
  let project, suite;

  before(async () => {
    project = scratchProject({
      'database.rules.json': '',
      'firebase.json': JSON.stringify({
        functions: { source: 'functions', runtime: 'nodejs22', prefix: 'shop' },
        database: [{ instance: 'second', rules: 'database.rules.json' }],
        firestore: { database: 'crm', rules: 'firestore.rules', indexes: 'indexes.json' },
      }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { paths: { firebreak: [resolve('functions/toolkit/index.ts')] } },
      }),
      'functions/src/model.ts': MODEL,
      'functions/src/index.ts': `import { createFunctions } from 'firebreak';
        import { model } from './model.js';
        export const app = createFunctions(model, { region: 'europe-north1', realtimeRegion: 'europe-west1' });`,
    });
    suite = await startSuite(loadProject(project), { backend: 'embedded', freePorts: true });
  });

  after(async () => {
    await suite?.stop();
    project.remove();
  });

  it('corrects and derives there under its rules, and leaves the default ones alone', async () => {
    const { FIRESTORE_EMULATOR_HOST, FIREBASE_DATABASE_EMULATOR_HOST, GCLOUD_PROJECT } = suite.env;
    const headers = { authorization: 'Bearer owner' };
    const document = (database, path, init = {}) =>
      fetch(
        `http://${FIRESTORE_EMULATOR_HOST}/v1/projects/${GCLOUD_PROJECT}/databases/${database}/documents/${path}`,
        init,
      );
    const nameIn = async (...where) =>
      (await (await document(...where)).json()).fields?.name.stringValue;
    const tree = (ns, path, init = {}) =>
      fetch(`http://${FIREBASE_DATABASE_EMULATOR_HOST}/${path}.json?ns=${ns}`, init);

    for (const [database, stringValue] of [
      ['crm', ' Quay '],
      ['(default)', ' Other '],
    ]) {
      const body = JSON.stringify({ fields: { name: { stringValue } } });
      await document(database, 'pins/p', { method: 'PATCH', headers, body });
    }
    await tree('second', 'tags/t', { method: 'PUT', headers, body: '{ "name": " Pier " }' });
    await suite.control.idle();

    expect(await nameIn('crm', 'pins/p', { headers })).to.equal('Quay');
    expect(await nameIn('crm', 'copies/p')).to.equal('Quay');
    expect((await document('crm', 'pins/p')).status).to.equal(403);
    expect(await (await tree('second', 'live/p')).json()).to.deep.equal({ name: 'Quay' });
    expect(await (await tree('second', 'tags/t/name', { headers })).json()).to.equal('Pier');
    expect((await tree('second', 'elsewhere')).status).to.equal(401);

    expect(await nameIn('(default)', 'pins/p', { headers })).to.equal(' Other ');
    expect(await nameIn('(default)', 'copies/p', { headers })).to.equal(undefined);
    const unused = await tree(`${GCLOUD_PROJECT}-default-rtdb`, 'live', { headers });
    expect(await unused.json()).to.equal(null);
  });
});
