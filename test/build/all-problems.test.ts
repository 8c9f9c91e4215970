import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { buildProject } from '../../scripts/build/index.js';
import { loadProject } from '../../scripts/project/index.js';
import { UsageError } from '../../scripts/usage-error.js';
import { scratchProject } from '../suite/scratch-project.js';

const TOOLKIT = fileURLToPath(new URL('../../functions/toolkit/index.ts', import.meta.url));

const HEAD = `
  import * as f from 'firebreak';
  import { z } from 'zod';
  const schema = z.object({
    owner: z.string(),
    title: z.string(),
    team: z.record(z.string(), z.enum(['editor'])),
    count: z.int().optional(),
  });
  const mine = f.owner('owner');`;

/** Problems of every stage, several in one declaration, and declarations that depend on bad ones. */
const BAD_MODEL = `${HEAD}
  const notes = f.firestore('notes/{id}', {
    schema,
    subtree: 'no',
    allow: {
      read: [true, f.members('team', 'editr')],
      list: f.where('title', '<>', 'private'),
      create: mine,
      update: [mine, f.members('team').only('title', 'owner')],
    },
  });
  const badPath = f.firestore('bad/$id', { schema });
  const badFields = f.firestore('fields/{id}', {
    schema: z.object({ a: z.set(z.string()), b: f.pii(z.string(), 'remove') }),
  });
  export const model = f.defineModel({
    ofBadPath: f.view('copies/{id}', { from: badPath, value: () => 1, read: [] }),
    notes,
    badPath,
    badFields,
    viaBad: f.firestore('via/{id}', { schema, allow: { read: f.via('fields/{id}', { id: 'a' }) } }),
    misspelt: f.firestore('misspelt/{id}', { schema, allow: { create: f.owner('onwer'), update: mine } }),
    perUser: f.view('per_user/{uid}/{id}', { from: notes, keys: 'owner', value: async () => 1 }),
    short: f.view('short/all', { from: notes, value: () => 1, read: f.self('uid') }),
    count: f.derivedField(notes, 'count', f.join(notes, { by: 'owner', value: (it) => it.title })),
  });`;

describe('one build', () => {
  let project: ReturnType<typeof scratchProject>;
  afterEach(() => project.remove());

  async function problemsOf(model: string, entry: string) {
    project = scratchProject({
      'firebase.json': JSON.stringify({ firestore: { rules: 'a.rules', indexes: 'a.json' } }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { firebreak: [TOOLKIT] } } }),
      'functions/src/model.ts': model,
      'functions/src/index.ts': entry,
    });
    const error = await buildProject(loadProject(project), { check: true }).catch((it) => it);
    expect(error).to.be.instanceOf(UsageError);
    const { problems } = error.cause;
    for (const { declaration, problem, fix } of problems) {
      expect(error.message).to.include(`${declaration}: ${problem}. ${fix}`);
    }
    return problems.map(({ declaration, option, code }) => `${declaration} ${option} ${code}`);
  }

  it("reports all of a model's problems, each once", async () => {
    const entry = `import { createFunctions } from 'firebreak';
      export const app = createFunctions(model, { memory: 512 });`;
    expect(await problemsOf(BAD_MODEL, entry)).to.have.members([
      'notes subtree wrong-kind',
      'notes allow.read wrong-kind',
      'notes allow.read never-passes',
      'notes allow.list out-of-range',
      'notes allow.update forgeable-grant',
      'badPath path invalid-path',
      'badFields schema.a invalid-schema',
      'badFields schema.b out-of-range',
      'misspelt allow.create unknown-field',
      'perUser keys wrong-kind',
      'perUser value wrong-kind',
      'perUser read missing-option',
      'short path missing-parameter',
      'short read unknown-parameter',
      'count field wrong-result',
      'count join trigger-cycle',
      'createFunctions memory wrong-kind',
    ]);
  });

  it('checks the written options of createFunctions, without running its file', async () => {
    const entry = `import * as firebreak from 'firebreak';
      const region: string = process.exit(1);
      export const app = firebreak.createFunctions(model, {
        region, ...more, timeoutSeconds: -1, 'concurrency': '5', retries: more.retries,
      } as never);`;
    expect(await problemsOf(`${HEAD} export const model = f.defineModel({});`, entry)).to.eql([
      'createFunctions retries unknown-option',
      'createFunctions timeoutSeconds out-of-range',
      'createFunctions concurrency wrong-kind',
    ]);
  });
});
