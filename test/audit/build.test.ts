import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { buildProject } from '../../scripts/build/index.js';
import { describeBuild } from '../../scripts/build/report.js';
import { loadProject } from '../../scripts/project/index.js';
import { UsageError } from '../../scripts/usage-error.js';
import { scratchProject } from '../suite/scratch-project.js';
import { firestore, realtime } from './rules.js';

const TOOLKIT = fileURLToPath(new URL('../../functions/toolkit/index.ts', import.meta.url));
const OUTPUTS = ['database.rules.json', 'firestore.rules', 'firestore.indexes.json'];
const [REALTIME, FIRESTORE, INDEXES] = OUTPUTS;

describe('the audit in a build', () => {
  let project: ReturnType<typeof scratchProject>;
  beforeEach(() => {
    project = scratchProject({
      'firebase.json': JSON.stringify({
        database: { rules: REALTIME },
        firestore: { rules: FIRESTORE, indexes: INDEXES },
      }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { firebreak: [TOOLKIT] } } }),
      'functions/src/index.ts': 'export const nothing = 0;',
      'functions/src/model.ts': `
        import * as f from 'firebreak';
        import { z } from 'zod';
        const schema = z.object({ owner: z.string() });
        const items = f.realtime('items/{id}', { schema, allow: { create: f.owner('owner') } });
        export const model = f.defineModel({ items });`,
    });
    rmSync(join(project.root, REALTIME));
  });
  afterEach(() => project.remove());

  const written = () => OUTPUTS.filter((file) => existsSync(join(project.root, file)));

  for (const [file, fragment] of [
    ['firestore.fragment.rules', firestore('match /wall/{id} { allow read, write; }')],
    ['database.fragment.rules.json', realtime({ wall: { '.read': true, '.write': true } })],
  ]) {
    it(`writes nothing while ${file} leaks, unless a comment there accepts it`, async () => {
      await buildProject(loadProject(project));
      const texts = () => OUTPUTS.map((name) => readFileSync(join(project.root, name), 'utf8'));
      const earlier = texts();
      project.write(file, fragment);
      const error = await buildProject(loadProject(project)).catch((thrown) => thrown);
      expect(error).to.be.instanceOf(UsageError);
      expect(error.message).to.include('error open-write at /wall').and.include(file);
      expect(texts()).to.eql(earlier);

      project.write(file, `${error.message.split('\n').at(-1)}\n${fragment}`);
      await buildProject(loadProject(project));
      expect(texts().join()).to.include('wall');
    });
  }

  it('only warns of an error that the first release let through', async () => {
    const fragment = 'match /slips/{id} { allow get: if me(resource.data.owner); allow list; }';
    project.write('firestore.fragment.rules', firestore(fragment));
    const build = await buildProject(loadProject(project));
    expect(build.findings.map(({ severity, id }) => [severity, id])).to.eql([
      ['error', 'open-read'],
    ]);
    expect(describeBuild(build, project.root)).to.include('warning: the audit found a likely leak');
    expect(written()).to.eql(OUTPUTS);
  });

  it('passes over hand-written rules that it leaves alone', async () => {
    project.write(FIRESTORE, firestore('match /{all=**} { allow read; }'));
    const { files } = await buildProject(loadProject(project), { check: true });
    expect(files).to.deep.include({ file: FIRESTORE, status: 'kept' });
  });
});
