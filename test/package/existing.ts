import { expect } from 'chai';
import type { Folder } from './folders.js';
import { oldProject } from './old-projects.js';
import { manifestOf } from './steps.js';

const RULES = `rules_version = '2';
service cloud.firestore {
  match /databases/{database}/documents {
    match /drafts/{uid} {
      allow get: if request.auth != null && request.auth.uid == uid;
    }
  }
}
`;

const OWN_FILES = {
  'firebase.json': JSON.stringify({
    functions: [{ source: 'api', ignore: ['node_modules', '*.local'] }],
    firestore: { rules: 'firestore.rules', indexes: 'firestore.indexes.json' },
  }),
  'firestore.rules': RULES,
  'api/package.json': '{ "main": "index.js", "engines": { "node": "22" } }',
  'api/index.js': `const { onRequest } = require('firebase-functions/v2/https');
exports.hello = onRequest((request, response) => response.end());
`,
};

/** Makes a CommonJS project, runs `init` in it, and makes the edits that `init` asks for. */
export async function expectModelToJoin(project: Folder) {
  const outcome = JSON.parse(
    await project.write(OWN_FILES).run('npx --no -- firebreak init . --json'),
  );
  expect(outcome.added).to.have.length(2).and.include('api/model.js');
  for (const [path, text] of Object.entries(OWN_FILES)) expect(project.read(path)).to.equal(text);

  const step = (start: string) => outcome.next.find((text) => text.startsWith(start));
  const main = OWN_FILES['api/index.js'] + step('Add to the main file').replace(/.*\n/, '');
  await project.write({ 'api/index.js': main }).run('npx --no -- firebreak build');

  expect(project.read('api/index.js')).to.equal(main);
  expect(project.read('firestore.rules')).to.equal(RULES);
  expect((await manifestOf(project.child('api'))).endpoints).to.include.keys('hello', 'app-notes');
}

/** npm resolves the packages that `init --apply` leaves in a codebase on older SDKs. */
export async function expectUpgradeToResolve(project: Folder) {
  const sdks = { 'firebase-admin': '^11.8.0', 'firebase-functions': '^4.3.1', zod: '^3.22.0' };
  const functions = project
    .write(oldProject(sdks, { 'firebase-tools': '^14.0.0' }))
    .child('functions');
  await project.run('npx --no -- firebreak init . --codebase existing --apply');
  await functions.run('npm install --package-lock-only');
  const { packages } = functions.json('package-lock.json');
  expect(packages['node_modules/firebase-admin'].version).to.match(/^13\./);
  expect(packages).to.have.property('node_modules/firebreak');
}
