import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { build } from 'vite';
import { SAMPLE_USERS } from '../../fixtures/users.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** As if the app were built inside a running suite. */
const SUITE = {
  FIREBASE_CONFIG: '{"projectId":"demo-planted"}',
  FIREBASE_AUTH_EMULATOR_HOST: 'planted-auth:1',
  FIREBASE_DATABASE_EMULATOR_HOST: 'planted-database:2',
  FIRESTORE_EMULATOR_HOST: 'planted-firestore:3',
};

describe("the web app's production build", () => {
  let text: string, modules: string[];

  before(async () => {
    const { env } = process;
    process.env = { ...env, ...SUITE };
    const { output } = await build({
      root: `${ROOT}web`,
      logLevel: 'error',
      build: { write: false },
    }).finally(() => (process.env = env));
    text = output.map((file) => file.code ?? file.source).join('\n');
    modules = output
      .flatMap((file) => file.moduleIds ?? [])
      .map((id) => id.replace(/.*\/(?=node_modules\/)/, '').replace(ROOT, ''));
  });

  it('holds the client helpers, and neither the model, server code nor zod', () => {
    expect(modules).to.include('functions/toolkit/client/paths.ts');
    const allowed = [
      /^(\0|web\/)/,
      /^node_modules\/(react|react-dom|scheduler|firebase|@firebase|idb|tslib|re2js)\//,
      /^functions\/toolkit\/(client|derive\/(values|map-keys)|features\/unique\/key|model\/(key|path|layout|model-error))\b/,
    ];
    expect(modules.filter((id) => !allowed.some((pattern) => pattern.test(id)))).to.eql([]);
  });

  it('holds no sample user and no address of an emulator', () => {
    expect(text.includes('/__/firebase/init.json')).to.equal(true);
    const samples = Object.values(SAMPLE_USERS).flatMap(({ name, email, password }) => [
      name,
      email,
      password,
    ]);
    const unwanted = [...samples, 'planted', 'sample user', 'EMULATORS'];
    expect(unwanted.filter((word) => text.includes(word))).to.eql([]);
  });
});
