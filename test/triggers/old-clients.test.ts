import { resolve } from 'node:path';
import { expect } from 'chai';
import { loadProject } from '../../scripts/project/index.js';
import { startSuite } from '../../scripts/suite/index.js';
import { scratchProject } from '../suite/scratch-project.js';
import { ADMIN, clientOf, closeClients, DATABASES } from '../support/clients.js';

/** The Firestore entry holds a random number, so a trigger that answered its own writes would never rest. */
const MODEL = `
import * as f from 'firebreak';
import { z } from 'zod';
const declare = (database) => {
  const posts = f[database]('posts/{id}', {
    schema: z.object({ uid: z.string() }),
    allow: { write: f.owner('uid') },
  });
  const value = ({ uid }) => ({ uid, ...(database === 'firestore' && { salt: Math.random() }) });
  const copies = f.view('copies/{id}', { from: posts, value, read: [], oldClientWrites: f.signedIn() });
  return { [database + 'Posts']: posts, [database + 'Copies']: copies };
};
export const model = f.defineModel({ ...declare('realtime'), ...declare('firestore') });`;

describe('the deployed trigger of a view with oldClientWrites', () => {
  let project, suite;

  before(async () => {
    project = scratchProject({
      'database.rules.json': '',
      'firebase.json': JSON.stringify({
        functions: { source: 'functions', runtime: 'nodejs22' },
        database: { rules: 'database.rules.json' },
        firestore: { rules: 'firestore.rules', indexes: 'indexes.json' },
      }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { paths: { firebreak: [resolve('functions/toolkit/index.ts')] } },
      }),
      'functions/src/model.ts': MODEL,
      'functions/src/index.ts': `import { createFunctions } from 'firebreak';
        import { model } from './model.js';
        export const app = createFunctions(model);`,
    });
    suite = await startSuite(loadProject(project), { backend: 'embedded', freePorts: true });
  });

  after(async () => {
    await closeClients();
    await suite?.stop();
    project.remove();
  });

  for (const database of DATABASES) {
    it(`puts a client's entries right on ${database}, and comes to rest`, async () => {
      const { GCLOUD_PROJECT, FIREBASE_DATABASE_EMULATOR_HOST, FIRESTORE_EMULATOR_HOST } =
        suite.env;
      const target = {
        projectId: GCLOUD_PROJECT,
        realtime: FIREBASE_DATABASE_EMULATOR_HOST,
        firestore: FIRESTORE_EMULATOR_HOST,
      };
      const [ann, admin] = ['ann', ADMIN].map((user) => clientOf(database, user, target));
      await ann.set('posts/p1', { uid: 'ann' });
      await suite.control.idle();
      await ann.batch(
        { set: 'copies/p1', to: { uid: 'bob' } },
        { set: 'copies/p2', to: { uid: 'bob' } },
      );
      await suite.control.idle();
      expect(await admin.get('copies/p1')).to.include({ uid: 'ann' });
      expect(await admin.get('copies/p2')).to.equal(null);
    });
  }
});
