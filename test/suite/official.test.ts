import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { eventually } from '../support/suite.js';
import { descendants, firebreak, scratchProject, stillAlive } from './scratch-project.js';

const TOOLS = 'node_modules/firebase-tools';
const java = (version: string) => `#!/bin/sh\necho 'openjdk version "${version}"' >&2\n`;

describe('the official back end, with stand-ins for Java, the JARs and the CLI', () => {
  let project: ReturnType<typeof scratchProject>;
  let env: Record<string, string>;
  let run: ReturnType<typeof firebreak> | undefined;
  const at = (path: string) => join(project.root, path);
  const recorded = () => JSON.parse(readFileSync(at('record.json'), 'utf8'));

  beforeEach(() => {
    project = scratchProject({
      'firebase.json': JSON.stringify({
        functions: { ignore: ['*.local'] },
        database: {},
        firestore: {},
        hosting: { public: 'public' },
      }),
      'bin/java': java('21.0.2'),
      'jars/database.jar': '',
      'jars/firestore.jar': '',
      [`${TOOLS}/package.json`]: '{}',
      [`${TOOLS}/lib/bin/firebase.js`]: readFileSync(
        new URL('fixtures/stand-in-cli.cjs', import.meta.url),
        'utf8',
      ),
      [`${TOOLS}/lib/emulator/downloadableEmulatorInfo.json`]: JSON.stringify({
        database: { downloadPathRelativeToCacheDir: 'database.jar' },
        firestore: { downloadPathRelativeToCacheDir: 'firestore.jar' },
      }),
    });
    env = {
      PATH: `${at('bin')}:${process.env.PATH}`,
      FIREBASE_EMULATORS_PATH: at('jars'),
      FIRESTORE_EMULATOR_BINARY_PATH: '',
      DATABASE_EMULATOR_BINARY_PATH: '',
      STAND_IN_RECORD: at('record.json'),
    };
  });

  afterEach(async () => {
    run?.child.kill();
    await run?.status;
    project.remove();
  });

  it('has the CLI run both databases, with no UI and no credentials', async () => {
    const command = 'echo $FIRESTORE_EMULATOR_HOST $FIREBREAK_BACKEND';
    run = firebreak(project.root, ['exec', '--free-ports', command], {
      ...env,
      FIREBASE_TOKEN: 'x',
    });
    expect(await run.status, run.stderr).to.equal(0);
    expect(run.stderr).to.include('on the official back end');
    const { words, config, env: given } = recorded();
    expect(words.join(' ')).to.match(
      /^emulators:start --only functions,auth,hosting,database,firestore --project demo-firebreak /,
    );
    expect(run.stdout).to.equal(`127.0.0.1:${config.emulators.firestore.port} official\n`);
    expect(config.emulators.ui).to.deep.equal({ enabled: false });
    expect(given).to.not.have.property('FIREBASE_TOKEN');
    expect(given.GCE_METADATA_HOST).to.match(/^127\.0\.0\.1:/);
  });

  it("runs Google's Firestore beside the embedded Realtime Database, and says so", async () => {
    project.write('elsewhere/firestore.jar', '');
    const command = [
      'echo $FIREBREAK_REALTIME_BACKEND $FIREBREAK_FIRESTORE_BACKEND',
      'curl -s "http://$FIREBASE_DATABASE_EMULATOR_HOST/a.json?ns=x" -H "Authorization: Bearer owner"',
      'curl -sd "[]" http://$FIREBREAK_CONTROL_HOST/hold',
    ].join(' && ');
    run = firebreak(
      project.root,
      ['exec', '--free-ports', '--realtime-backend', 'embedded', command],
      {
        ...env,
        FIRESTORE_EMULATOR_BINARY_PATH: 'elsewhere/firestore.jar',
      },
    );
    expect(await run.status, run.stderr).to.equal(0);
    expect(run.stderr).to.include(
      "on Google's Firestore emulator and Firebreak's embedded Realtime Database",
    );
    expect(run.stdout).to.match(/^embedded official\nnull\s*\{"error":".*--backend embedded/);
    const { words, env: given } = recorded();
    expect(words).to.include('functions,auth,hosting,firestore');
    expect(given.FIRESTORE_EMULATOR_BINARY_PATH).to.equal(
      join(given.TMPDIR, 'firestore-launcher.jar'),
    );
  });

  it("passes an import on to Google's emulators, unless only the embedded Firestore reads it", async () => {
    const exec = (...flags: string[]) =>
      (run = firebreak(
        project.root,
        ['exec', '--free-ports', '--import', 'saved', ...flags, ':'],
        env,
      ));
    const metadata = 'saved/firebase-export-metadata.json';
    project.write(metadata, '{ "firestore": { "path": "." } }');
    expect(await exec('--only', 'firestore').status, run.stderr).to.equal(0);
    expect(recorded().words.join(' '))
      .to.include('--only firestore ')
      .and.include(`--import ${at('saved')}`);

    project.write(metadata, '{ "embeddedFirestore": { "path": "." } }');
    expect(await exec('--backend', 'official').status).to.equal(2);
    expect(run.stderr).to.include('Pass --firestore-backend embedded');
  });

  for (const { what, words, stall, signal, status } of [
    { what: 'exec is terminated', words: ['exec', 'sleep 600; :'], signal: 'SIGTERM', status: 143 },
    {
      what: 'Ctrl-C comes during the start',
      words: ['dev'],
      stall: '1',
      signal: 'SIGINT',
      status: 130,
    },
    { what: 'dev is killed outright', words: ['dev'], signal: 'SIGKILL', status: null },
  ] as {
    what: string;
    words: string[];
    stall?: string;
    signal: NodeJS.Signals;
    status: number | null;
  }[]) {
    it(`leaves no process or file when ${what}`, async () => {
      const started = firebreak(project.root, [...words, '--free-ports'], {
        ...env,
        STAND_IN_STALLS: stall ?? '',
      });
      run = started;
      await eventually(() => expect(descendants(recorded().pid)).to.have.length(1));
      if (!stall) await eventually(() => expect(started.stderr).to.include('ready in'));
      const pids = descendants(started.child.pid);
      started.child.kill(signal);
      expect(await started.status).to.equal(status);
      await eventually(() => expect(stillAlive(pids)).to.be.empty);
      expect([recorded().env.TMPDIR, recorded().words.at(-1)].filter(existsSync)).to.be.empty;
    });
  }
});
