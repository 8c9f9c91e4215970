import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { serve } from '../../emulator/delivery/http.js';
import { controlAt, eventually } from '../support/suite.js';
import { descendants, firebreak, scratchProject, stillAlive } from './scratch-project.js';

const EMBEDDED = ['--backend', 'embedded', '--free-ports'];
const SOURCE = 'functions/src/index.ts';

const watching = (path: string) => `
  import { onValueWritten } from 'firebase-functions/v2/database';
  export const ${path} = onValueWritten('${path}', () => console.log('saw ${path}'));`;

describe('firebreak dev and exec', () => {
  let project: ReturnType<typeof scratchProject>;
  let run: ReturnType<typeof firebreak>;
  const printed = (text: string) => eventually(() => expect(run.stderr).to.include(text));
  const leftovers = () =>
    readdirSync(project.root).filter((name) => /^\.firebreak-|log$/.test(name));

  beforeEach(() => {
    project = scratchProject({ [SOURCE]: watching('first') });
  });

  afterEach(async () => {
    run.child.kill();
    await run.status;
    project.remove();
  });

  it("exec returns the command's status, leaves it standard output, and never uses a real id", async () => {
    project.write('.firebaserc', '{ "projects": { "default": "shop" } }');
    run = firebreak(project.root, ['exec', ...EMBEDDED, 'echo $FIREBASE_CONFIG; exit 7']);
    expect(await run.status, run.stderr).to.equal(7);
    expect(JSON.parse(run.stdout)).to.include({
      projectId: 'demo-shop',
      databaseURL: 'https://demo-shop-default-rtdb.firebaseio.com',
    });
    expect(run.stderr).to.match(/^firebreak: ready in .* on the embedded back end.*\n$/);
    expect(leftovers()).to.be.empty;
  });

  it('dev outlives a broken edit, learns a new trigger, and leaves no process on Ctrl-C', async () => {
    run = firebreak(project.root, ['dev', ...EMBEDDED]);
    await printed('Ctrl-C stops it');
    const address = (label: string) => new RegExp(`${label} +http://(\\S+)`).exec(run.stderr)?.[1];
    const overview = await fetch(`http://${address('Inspector')}/api/overview`);
    expect(await overview.json()).to.deep.include({ plan: { places: [], edges: [] } });

    project.write(SOURCE, 'export const = ;');
    await printed('index.ts:1:14');
    project.write(SOURCE, watching('second'));
    await eventually(async () => {
      const url = `http://${address('Database')}/second.json?ns=demo-firebreak-default-rtdb`;
      await fetch(url, { method: 'POST', headers: { authorization: 'Bearer owner' }, body: '1' });
      await controlAt(address('Control')).idle();
      expect(run.stderr).to.include('saw second');
    });

    const started = descendants(run.child.pid);
    expect(started.length).to.be.at.least(2);
    run.child.kill('SIGINT');
    expect(await run.status).to.equal(0);
    await eventually(() => expect(stillAlive(started)).to.be.empty);
  });

  it('says why the functions do not load', async () => {
    project.write(SOURCE, 'throw new Error("no such setting");');
    run = firebreak(project.root, ['exec', ...EMBEDDED, 'echo ran']);
    expect(await run.status).to.equal(2);
    expect(run.stderr).to.include('could not load the functions').and.include('no such setting');
    expect(run.stdout).to.equal('');
    expect(leftovers()).to.be.empty;
  });

  it("says how to get firebase-admin's Firestore, if npm left it out", async () => {
    project.write(
      'hide.cjs',
      `const Module = require('node:module');
       const resolve = Module._resolveFilename;
       Module._resolveFilename = (name, ...rest) =>
         resolve.call(Module, name.replace('@google-cloud/firestore', 'absent'), ...rest);`,
    );
    const env = { NODE_OPTIONS: '--require ./hide.cjs' };
    run = firebreak(project.root, ['exec', ...EMBEDDED, 'echo ran'], env);
    expect(await run.status).to.equal(2);
    expect(run.stderr).to.include('install on Node 22, or use version 13');
  });

  it('names a taken port', async () => {
    const squatter = await serve(() => undefined);
    const port = Number(squatter.host.split(':')[1]);
    project.write('firebase.json', JSON.stringify({ emulators: { database: { port } } }));
    run = firebreak(project.root, ['dev', '--backend', 'embedded']);
    const status = await run.status;
    squatter.close();
    expect(status).to.equal(2);
    expect(run.stderr).to.include(`Port ${port}, for the database emulator, is taken`);
  });
});
