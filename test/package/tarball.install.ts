import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { expectModelToJoin, expectUpgradeToResolve } from './existing.js';
import { Folder, STAND_IN } from './folders.js';
import { describeLibrary } from './library.js';
import { copyCheckout, expectMainJobAndTests, manifestOf, pack } from './steps.js';

function textUnder(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
    .join('\n');
}

describe('Firebreak from a tarball, installed in an empty folder', () => {
  const scratch = Folder.scratch();
  let [copy, empty, app]: Folder[] = [];
  let installed: Promise<unknown>;

  before(async () => {
    copy = await copyCheckout(scratch.child('firebreak'));
    empty = scratch.child('empty').write({ 'package.json': {} });
    await empty.run(`npm install "${await pack(copy)}"`);
    await empty.run('npx --no -- firebreak init ../app');
    app = scratch.child('app');
    // It runs beside the tests of the library, and is awaited after them.
    installed = app.run('npm install');
    installed.catch(() => undefined);
  });

  describe('the library', () => {
    describeLibrary(() => empty);

    it('joins the CommonJS functions of an existing project', () =>
      expectModelToJoin(empty.child('old')));

    it('upgrades older SDKs to versions that npm installs together', () =>
      expectUpgradeToResolve(empty.child('older')));

    it('leaves a dist/ that never shadows the sources of the checkout', async () => {
      const old = 'throw new Error("an old build");';
      const files = [
        'scripts/main.js',
        'functions/toolkit/index.js',
        'functions/toolkit/client.js',
      ];
      copy.write(Object.fromEntries(files.map((file) => [`dist/${file}`, old])));
      await copy.run('node scripts/bin.js build');
      expect(copy.read('functions/lib/index.js')).not.to.include('an old build');
      await copy
        .write({ 'test/probe.ts': "import 'firebreak'; import 'firebreak/client';" })
        .run('node --import tsx test/probe.ts');
    });
  });

  describe('the starter', () => {
    before(() => installed);

    it('comes with fresh rules', () => app.run('npm run build -- --check'));

    it('type-checks', () => app.run('npm run typecheck'));

    it('runs the main job and passes its tests', () => expectMainJobAndTests(app));
  });

  describe('the starter, deployed to a stand-in for the Firebase CLI', () => {
    let upload: Folder;

    before(async () => {
      await installed;
      const cli = 'node_modules/firebase-tools/lib/bin/firebase.js';
      const real = app.read(cli);
      await app
        .write({ [cli]: STAND_IN })
        .run('npm run deploy -- --project stand-in', {
          STAND_IN_TOOLS: app.at('node_modules/firebase-tools'),
          STAND_IN_OUTPUT: scratch.path,
        })
        .finally(() => app.write({ [cli]: real }));
      upload = scratch.child('upload');
    });

    it('sends no local secret and no sample user', () => {
      const secret = /^INGEST_SECRET=(.+)$/m.exec(app.read('functions/.secret.local'))?.[1];
      const samples = app.read('fixtures/users.ts');
      const password = /password: '(.+?)'/.exec(samples)?.[1];
      const sent = textUnder(upload.path) + textUnder(app.at('web/dist'));
      for (const local of [secret, password, 'demo-firebreak']) {
        expect(local).to.be.a('string');
        expect(sent.includes(local), `whether ${local} is sent`).to.equal(false);
      }
    });

    it('uploads functions that load alone, with their triggers, retries, region and secrets', async () => {
      await upload.run('npm install --omit=dev');
      expect(readdirSync(upload.at('node_modules'))).not.to.include.oneOf(['firebreak', 'zod']);
      const { endpoints } = await manifestOf(upload);

      expect(endpoints['app-notes'].eventTrigger).to.deep.include({
        eventType: 'google.firebase.database.ref.v1.written',
        eventFilterPathPatterns: { ref: 'notes/{noteId}', instance: '*' },
      });
      expect(endpoints['app-talks'].eventTrigger).to.deep.include({
        eventType: 'google.cloud.firestore.document.v1.written.withAuthContext',
        eventFilterPathPatterns: { document: 'raw_data/conference/talks/{talkId}' },
      });
      expect(endpoints['app-erase'].eventTrigger.eventType).to.match(/user\.v\d\.deleted$/);
      expect(endpoints['app-resume'].taskQueueTrigger.retryConfig.maxAttempts).to.be.above(1);
      expect(endpoints['app-ingestTalks']).to.have.property('httpsTrigger');
      for (const name of Object.keys(endpoints)) {
        const { platform, region, eventTrigger, secretEnvironmentVariables = [] } = endpoints[name];
        expect({ platform, region, secretEnvironmentVariables }, name).to.deep.equal({
          platform: 'gcfv2',
          region: ['us-central1'],
          secretEnvironmentVariables: /^app-ingest/.test(name) ? [{ key: 'INGEST_SECRET' }] : [],
        });
        if (eventTrigger) expect(eventTrigger.retry, name).to.equal(true);
      }
    });
  });

  describe('the starter, on Node 22 with firebase-admin 14', () => {
    before(async () => {
      await installed;
      // This `node` comes first in every npm script. An npm on Node 20 would leave out admin's Firestore.
      await app.run('npm install --save-dev node@22');
      await app.run('npm exec -c "npm install --save-dev firebase-admin@14"');
      expect(await app.run('npm exec -c "node --version"')).to.match(/^v22\./);
      expect(app.json('node_modules/firebase-admin/package.json').version).to.match(/^14\./);
    });

    it('runs the main job and passes its tests', () => expectMainJobAndTests(app));
  });
});
