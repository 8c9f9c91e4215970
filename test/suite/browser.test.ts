import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadProject } from '../../scripts/project/index.js';
import { startSuite } from '../../scripts/suite/suite.js';
import { expectUsable, useBrowser } from '../starter/browser.js';
import { scratchProject } from './scratch-project.js';

const RULES = `rules_version = '2';
  service cloud.firestore { match /databases/{database}/documents {
    match /visits/{uid} { allow read, write: if request.auth.uid == uid; }
  } }`;

describe('a project with rules alone, in Chromium', () => {
  const { open, test } = useBrowser(
    new URL('../emulator-firestore/fixtures/page', import.meta.url),
  );
  let project: ReturnType<typeof scratchProject>;
  before(() => {
    project = scratchProject({
      'firebase.json': '{ "firestore": { "rules": "firestore.rules" } }',
      'firestore.rules': RULES,
    });
    rmSync(join(project.root, 'functions'), { recursive: true });
  });
  after(() => project?.remove());

  test('keeps what a page wrote across a restart, under the same rules', async () => {
    const page = await open();
    await page.waitForFunction('window.firestore');
    const folder = join(project.root, 'saved');
    for (const visit of [1, 2]) {
      const options = { freePorts: true, import: folder, exportOnExit: true };
      const suite = await startSuite(loadProject(project), options);
      try {
        const [host, port] = suite.env.FIRESTORE_EMULATOR_HOST.split(':');
        const result = await page.evaluate(`(async () => { with (firestore) {
          const db = getFirestore(initializeApp({ projectId: 'demo-firebreak' }, 'visit${visit}'));
          connectFirestoreEmulator(db, '${host}', ${port}, { mockUserToken: { sub: 'ann' } });
          await setDoc(doc(db, 'visits/ann'), { n: increment(1) }, { merge: true });
          const own = await getDoc(doc(db, 'visits/ann'));
          const other = await getDoc(doc(db, 'visits/bob')).catch((error) => error.code);
          await terminate(db);
          return [own.get('n'), other];
        } })()`);
        expect(result).to.eql([visit, 'permission-denied']);
        await expectUsable(page);
        await suite.exportTo(folder);
      } finally {
        await suite.stop();
      }
    }
  });
});
