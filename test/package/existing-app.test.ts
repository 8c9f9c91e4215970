/** Follows docs/existing-app.md. The install, the real project and the Firebase CLI have stand-ins. */
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { tarballPath } from '../../scripts/init/dependency.js';
import { loadModel, loadProject } from '../../scripts/project/index.js';
import { firestore } from '../audit/rules.js';
import { startDatabases } from '../maintenance/databases.js';
import { checkout, FIREBREAK, Folder, STAND_IN } from './folders.js';

const OWN_FILES = {
  'firestore.rules': firestore(`
    match /posts/{id} { allow read; allow create: if me(request.resource.data.author); }
    match /likes/{id} { allow read; allow create: if me(request.resource.data.by); }`),
  'firestore.indexes.json': '{ "indexes": [] }',
  'functions/package.json': JSON.stringify({
    engines: { node: '18' },
    dependencies: { 'firebase-admin': '^11.0.0', 'firebase-functions': '^4.0.0' },
  }),
};

const DATA = {
  'posts/p1': { author: 'ann', title: 'Right', likeCount: 2 },
  'posts/p2': { author: 'bob', title: 'Counted twice', likeCount: 2 },
  'likes/l1': { by: 'ann', postId: 'p1' },
  'likes/l2': { by: 'bob', postId: 'p1' },
  'likes/l3': { by: 'ann', postId: 'p2' },
};

describe('the guide for an existing app', () => {
  const scratch = Folder.scratch();
  let databases: Awaited<ReturnType<typeof startDatabases>>;
  before(async () => (databases = await startDatabases()));
  after(() => databases.close());

  it('replaces a trigger, and leaves the rules and the other functions as they were', async function () {
    this.timeout(300_000);
    scratch.borrowPackages();
    const app = scratch.child('app').write({
      ...OWN_FILES,
      'firebase.json': {
        functions: { source: 'functions' },
        firestore: { rules: 'firestore.rules', indexes: 'firestore.indexes.json' },
      },
      [`functions-firebreak/${tarballPath()}`]: '',
    });
    await databases.put('firestore', DATA);
    databases.operations.length = 0;
    let folder = app;

    async function run(line: string): Promise<string> {
      if (line.startsWith('cd ')) folder = folder.child(line.slice(3));
      if (line === 'npm install') {
        folder.write({
          'tsconfig.json': { extends: join(checkout, 'tsconfig.json') },
          'node_modules/firebase-tools/package.json': {},
          'node_modules/firebase-tools/lib/bin/firebase.js': STAND_IN,
          'node_modules/.bin/firebreak': `#!/bin/sh\nexec ${FIREBREAK} "$@"\n`,
        });
        chmodSync(folder.at('node_modules/.bin/firebreak'), 0o755);
      }
      const words = /^npx (?:--package \S+ )?firebreak (.+)/.exec(line)?.[1];
      if (!words) {
        expect(line).to.match(/^(cd \S+|npm install|npx firebase functions:delete .+)$/);
        return '';
      }
      const isDeploy = words.startsWith('deploy');
      if (isDeploy) expect(databases.writes(), 'writes before the deploy').to.eql([]);
      const { status, stdout, stderr } = await folder.attempt(
        `${FIREBREAK} ${isDeploy ? words : words.replace('my-app', 'demo-firebreak')}`,
        {
          ...databases.env,
          STAND_IN_TOOLS: join(checkout, 'node_modules/firebase-tools'),
          STAND_IN_OUTPUT: scratch.path,
        },
      );
      expect(status, `${line}\n${stdout}${stderr}`).to.equal(
        stdout.includes('not backfilled') ? 1 : 0,
      );
      return stdout + stderr;
    }

    let printed = '';
    const page = new Folder(checkout).read('docs/existing-app.md');
    for (const [, use, text] of page.matchAll(/^```\w+ (\S+)\n([^]*?)\n```$/gm)) {
      if (use === 'output') expect(printed).to.include(text);
      else if (use !== 'run') app.write({ [use]: text });
      else {
        printed = '';
        for (const line of text.split('\n')) printed += await run(line);
      }
    }

    for (const [path, text] of Object.entries(OWN_FILES)) expect(app.read(path)).to.equal(text);
    expect(scratch.json('call.json').words).to.include('functions:firebreak');
    const model = await loadModel(loadProject({ config: app.at('firebase.json') }));
    expect(await databases.get('firestore', 'posts/p2')).to.eql({
      ...DATA['posts/p2'],
      likeCount: 1,
    });
    await databases.write(model, 'firestore', { 'likes/l4': { by: 'eve', postId: 'p1' } });
    expect(await databases.get('firestore', 'posts/p1')).to.eql({
      ...DATA['posts/p1'],
      likeCount: 3,
    });
  });
});
