import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { FIREBREAK, Folder } from './folders.js';

describe('firebreak init, from the checkout', () => {
  const scratch = Folder.scratch();

  it('makes a project that holds its Firebreak, and keeps a README', async () => {
    const app = scratch.child('My App').write({ 'README.md': 'Mine' });
    const outcome = JSON.parse(await scratch.run(`${FIREBREAK} init "My App" --minimal --json`));
    expect(outcome.kept).to.deep.equal(['README.md']);
    expect(app.read('README.md')).to.equal('Mine');
    expect(app.read('firestore.rules')).to.include('match /todos/{todoId}');

    const { name, devDependencies } = app.json('package.json');
    expect(name).to.equal('my-app');
    const [, tarball] = /^file:(vendor\/.+\.tgz)$/.exec(devDependencies.firebreak) ?? [];
    expect((await app.run(`tar -tzf ${tarball}`)).split('\n')).to.include.members([
      'package/dist/scripts/main.js',
      'package/dist/cjs/functions/toolkit/client.d.ts',
      'package/templates/settings/gitignore',
    ]);
  });

  it('writes nothing in a folder that holds another project', async () => {
    const app = scratch.child('other').write({ 'package.json': {}, functions: 'a file' });
    const { status, stderr } = await app.attempt(`${FIREBREAK} init . --minimal`);
    expect(stderr).to.include('already has package.json, functions/src/index.ts');
    expect([status, readdirSync(app.path)]).to.deep.equal([2, ['functions', 'package.json']]);
  });

  it('adds nothing to a folder that has a model, or another file of its name', async () => {
    for (const [text, flags, status] of [
      ["import { defineModel } from 'firebreak';", '', 0],
      ['export class Model {}', '--codebase existing', 2],
      // The model then goes into a second codebase.
      ['export class Model {}', '', 0],
    ] as const) {
      const app = scratch
        .child('twice')
        .write({ 'firebase.json': {}, 'functions/src/model.ts': text });
      expect(await app.attempt(`${FIREBREAK} init . ${flags}`)).to.include({ status });
      expect(readdirSync(app.at('functions'))).to.deep.equal(['src']);
      expect(app.read('functions/src/model.ts')).to.equal(text);
    }
  });

  it('refuses a file', async () => {
    const { status, stderr } = await scratch.write({ file: '' }).attempt(`${FIREBREAK} init file`);
    expect([status, stderr]).to.deep.equal([
      2,
      `firebreak: ${scratch.at('file')} is a file. Name a folder.\n`,
    ]);
  });
});
