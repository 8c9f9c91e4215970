import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { buildProject, type BuildOptions } from '../../scripts/build/index.js';
import { loadProject } from '../../scripts/project/index.js';
import { UsageError } from '../../scripts/usage-error.js';
import { firebreak, scratchProject } from '../suite/scratch-project.js';

const TOOLKIT = fileURLToPath(new URL('../../functions/toolkit/index.ts', import.meta.url));
const [REALTIME, FIRESTORE, INDEXES] = [
  'database.rules.json',
  'firestore.rules',
  'firestore.indexes.json',
];
const CONFIG = { database: { rules: REALTIME }, firestore: { rules: FIRESTORE, indexes: INDEXES } };
const LEGACY = '{ "rules": { "legacy": { "$uid": { ".read": "$uid === auth.uid" } } } }';

function modelText({
  update = "f.members('team').only('text')",
  sources = 'items, notes',
  options = '{}',
} = {}) {
  return `
    import * as f from 'firebreak';
    import { z } from 'zod';
    const schema = z.object({
      owner: z.string(),
      team: z.record(z.string(), z.literal(true)),
      text: z.string().refine((it) => it !== 'no'),
    });
    const items = f.realtime('items/{id}', { schema, allow: { read: f.owner('owner') } });
    const notes = f.firestore('notes/{id}', { schema, allow: { create: f.owner('owner'), update: ${update} } });
    export const model = f.defineModel({ ${sources} }, ${options});`;
}

describe('firebreak build', () => {
  let project: ReturnType<typeof scratchProject>;
  beforeEach(() => {
    project = scratchProject({
      'firebase.json': JSON.stringify(CONFIG),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { firebreak: [TOOLKIT] } } }),
      'functions/src/index.ts': 'export const nothing = 0;',
      'functions/src/model.ts': modelText(),
    });
    rmSync(join(project.root, REALTIME));
  });
  afterEach(() => project.remove());

  const read = (file: string) => readFileSync(join(project.root, file), 'utf8');
  const exists = (file: string) => existsSync(join(project.root, file));
  const setModel = (changes: object) => project.write('functions/src/model.ts', modelText(changes));
  const statuses = async (options?: BuildOptions) =>
    (await buildProject(loadProject(project), options)).files.map(({ status }) => status);
  async function refuses(message: string) {
    const error = await statuses().catch((thrown) => thrown);
    expect(error).to.be.instanceOf(UsageError);
    expect(error.message).to.include(message);
  }
  async function run(...flags: string[]) {
    const command = firebreak(project.root, ['build', ...flags]);
    const status = await command.status;
    return { status, stdout: command.stdout, stderr: command.stderr };
  }

  it('writes the files, and says what enforces each field and what to beware of', async () => {
    const { status, stdout } = await run();
    expect(status).to.equal(0);
    expect(stdout).to.include('firestore.rules: written');
    expect(stdout).to.include(
      'rules:   owner, team\n    trigger: text: refinement (or the record is a violation)',
    );
    expect(stdout).to.include('warning: notes: someone other than the owner can write "text"');
    expect(read(REALTIME)).to.include('"items"');
    expect(read(FIRESTORE)).to.include('match /notes/{id}');
    expect(JSON.parse(read(INDEXES)).indexes).to.eql([]);
    expect(readdirSync(project.root).join()).not.to.include('.tmp');
  });

  it('with --check --json writes nothing, prints one value, and exits with 1 if stale', async () => {
    const { status, stdout } = await run('--check', '--json');
    const { files, enforcement, warnings } = JSON.parse(stdout);
    expect(status).to.equal(1);
    expect(files).to.eql([REALTIME, FIRESTORE, INDEXES].map((file) => ({ file, status: 'stale' })));
    expect(enforcement).to.eql([
      {
        source: 'notes',
        rules: ['owner', 'team'],
        trigger: [{ field: 'text', constraint: 'refinement', outcome: 'violation' }],
      },
    ]);
    expect(warnings.map(({ declaration }) => declaration)).to.eql(['notes']);
    expect([REALTIME, FIRESTORE, INDEXES, 'functions/lib'].filter(exists)).to.eql([]);
  });

  it('with --json names the bundle from the root, as it does the other files', async () => {
    const { bundle } = JSON.parse((await run('--json')).stdout);
    expect(bundle).to.include({ file: join('functions', 'lib', 'index.js'), changed: true });
  });

  it('exits with 2 for a model that it refuses, and changes no file', async () => {
    await statuses();
    const before = read(FIRESTORE);
    setModel({ update: "f.members('team')" });
    const { status, stdout, stderr } = await run('--json');
    expect({ status, stdout }).to.eql({ status: 2, stdout: '' });
    expect(stderr).to.match(/^firebreak: notes: an update grant lets someone other than the owner/);
    expect(read(FIRESTORE)).to.equal(before);
  });

  it('leaves fresh files untouched, and finds an edit to the model or to a file', async () => {
    await statuses();
    const { mtimeMs } = statSync(join(project.root, REALTIME));
    project.write(INDEXES, read(INDEXES).replaceAll('\n', '\r\n'));
    expect(await statuses()).to.eql(['fresh', 'fresh', 'fresh']);
    expect(statSync(join(project.root, REALTIME)).mtimeMs).to.equal(mtimeMs);
    setModel({ update: "f.owner('owner')" });
    project.write(REALTIME, read(REALTIME).replace('auth !== null', 'true'));
    expect(await statuses({ check: true })).to.eql(['stale', 'stale', 'fresh']);
    expect(await statuses()).to.eql(['written', 'written', 'fresh']);
  });

  it('overwrites a file that it did not generate only with --force', async () => {
    project.write(REALTIME, LEGACY);
    await refuses('database.rules.json was not generated by firebreak, so nothing was written');
    await refuses('move them to database.fragment.rules.json');
    expect(read(REALTIME)).to.equal(LEGACY);
    expect(exists(FIRESTORE)).to.equal(false);
    expect(await statuses({ force: true })).to.eql(['written', 'written', 'written']);
    expect(read(REALTIME)).not.to.include('legacy');
  });

  it('keeps the rules of a database that the model does not use, even with --force', async () => {
    project.write(REALTIME, LEGACY);
    setModel({ sources: 'notes' });
    expect(await statuses({ force: true })).to.eql(['kept', 'written', 'written']);
    expect(read(REALTIME)).to.equal(LEGACY);
  });

  it('merges the fragment beside each file, and refuses one that opens a managed path', async () => {
    const rules = (path: string) =>
      `service cloud.firestore { match /databases/{db}/documents/${path}/{uid} { allow get: if uid == request.auth.uid; } }`;
    const override = { collectionGroup: 'legacy', fieldPath: 'blob', indexes: [] };
    project.write('database.fragment.rules.json', LEGACY);
    project.write('firestore.fragment.rules', rules('legacy'));
    project.write(
      'firestore.fragment.indexes.json',
      JSON.stringify({ fieldOverrides: [override] }),
    );
    await statuses();
    for (const file of [REALTIME, FIRESTORE, INDEXES]) expect(read(file)).to.include('legacy');
    project.write('firestore.fragment.rules', rules('notes'));
    await refuses('firestore.fragment.rules: line 1, in match /notes/{uid}, opens notes/{id}');
  });

  it('takes an instance or a target only in an array, as the Firebase CLI does', async () => {
    const setDatabase = (database) =>
      project.write('firebase.json', JSON.stringify({ ...CONFIG, database }));
    setModel({ options: "{ databaseURL: 'https://second.firebaseio.com' }" });
    await refuses('"database": [{"instance":"second","rules":"database.rules.json"}]');
    for (const named of [{ instance: 'second' }, { target: 'main' }]) {
      const entry = { ...named, rules: REALTIME };
      setDatabase(entry);
      await refuses(`to the default instance. Write "database": ${JSON.stringify([entry])}`);
      setDatabase([entry]);
      expect(await statuses()).to.have.length(3);
    }
  });

  it('refuses an export whose name no task queue can have', async () => {
    const exportAs = (name) =>
      project.write(
        'functions/src/index.ts',
        `import { createFunctions } from 'firebreak';\nimport { model } from './model.js';\nexport const ${name} = createFunctions(model);`,
      );
    for (const name of ['my_app', '$app']) {
      exportAs(name);
      await refuses(`queue would be ${name}-resume`);
    }
    exportAs('myApp2');
    expect(await statuses()).to.have.length(3);
  });

  it("refuses a firebase.json that would not deploy the rules to the model's databases", async () => {
    setModel({ options: "{ databaseId: 'eu' }" });
    await refuses('uses the Firestore database "eu"');
    setModel({ options: "{ databaseURL: 'https://other.firebaseio.com' }" });
    await refuses('uses the Realtime Database instance "other"');
    setModel({});
    project.write('firebase.json', JSON.stringify({ firestore: CONFIG.firestore }));
    await refuses('Add "database": { "rules": "database.rules.json" }');
  });
});
