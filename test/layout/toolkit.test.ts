import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { declarationOf, FEATURES } from '../../functions/toolkit/features/index.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { forum } from '../convergence/forum.js';
import { importCircle } from './directions.js';

const toolkit = fileURLToPath(new URL('../../functions/toolkit/', import.meta.url));
const texts = new Map(
  readdirSync(toolkit, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.c?ts$/.test(file))
    .map((file) => [file.replaceAll('\\', '/'), readFileSync(toolkit + file, 'utf8')]),
);

/** The files that an entry loads, as paths from the toolkit's folder. */
function loadedBy(entry: string) {
  const options = { bundle: true, write: false, metafile: true, absWorkingDir: toolkit } as const;
  const { metafile } = buildSync({
    ...options,
    entryPoints: [entry],
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return Object.keys(metafile.inputs);
}

describe('the toolkit', () => {
  it('has no circle of imports', () => {
    expect(importCircle(texts)?.join(' imports ')).to.equal(undefined);
  });

  it('would be seen to have a circle, unless only types close it', () => {
    const pair = (back) =>
      new Map([
        ['a.ts', "import './b.js';"],
        ['b.ts', back],
      ]);
    expect(importCircle(pair("export { a } from './a.js';"))).to.eql(['a.ts', 'b.ts', 'a.ts']);
    expect(importCircle(pair("import type { A } from './a.js';"))).to.equal(undefined);
  });

  it('names no feature in the engine or in maintenance', () => {
    const kind = new RegExp(`'(${Object.keys(FEATURES).join('|')})'|joinSites`);
    const naming = [...texts].filter(
      ([file, text]) => /^(engine|maintenance)\//.test(file) && kind.test(text),
    );
    // The list of log events has one that is called `cascade`.
    expect(naming.map(([file]) => file)).to.eql(['engine/log.ts']);
  });

  it('deploys no rules, commands or costs', () => {
    const files = loadedBy('index.ts');
    expect(files).to.include('features/view/view-feature.ts');
    expect(files.filter((file) => /^\.\.\/|\bcost\b/.test(file))).to.eql([]);
  });

  it('gives a client no engine, and of the features only how they make keys', () => {
    const files = loadedBy('client.ts');
    expect(files).to.include('client/paths.ts');
    const server = /^(\.\.|engine|maintenance|stores|triggers)\/|^features\/(?!.*\/key\.ts$)/;
    expect(files.filter((file) => server.test(file))).to.eql([]);
  });

  it('verifies the stored rows of every declaration that is named', () => {
    const model = forum({ main: 'firestore', side: 'firestore', views: 'firestore' }).full;
    const names = model.instances.map((it) => model.nameOf(declarationOf(it)));
    const scanned = scansFor(model, 'verify', { only: names }).map(({ of }) => of);
    expect(scanned).to.include.members(names);
  });
});
