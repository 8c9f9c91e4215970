import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';

const FOLDERS = [
  'functions/toolkit',
  'functions/src',
  'rules',
  'emulator',
  'inspector',
  'scripts',
  'bench',
  'web/src',
  'examples',
  'fixtures',
];
const inRoot = (path: string) => new URL(`../../${path}`, import.meta.url);
const moduleOf = (file: string) => file.replace(/\.c?[jt]sx?$/, '');

/**
 * The modules that a file imports. In the toolkit `import type` does not count, since its types are
 * recursive: a source has grants, and a grant can look up a source.
 */
function importsOf(file: string, text: string): string[] {
  const code = file.startsWith('functions/toolkit/')
    ? text.replace(/^import type [^;]*;/gm, '')
    : text;
  return ts
    .preProcessFile(code, true, true)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => moduleOf(posix.join(posix.dirname(file), fileName)));
}

/** Each circle among the files, as `a > b > a`. */
function circlesIn(files: Record<string, string>): string[] {
  const imports = new Map(
    Object.entries(files).map(([file, text]) => [moduleOf(file), importsOf(file, text)]),
  );
  const circles = new Set<string>();
  const finished = new Set<string>();
  function visit(module: string, trail: string[]) {
    if (trail.includes(module)) {
      circles.add([...trail.slice(trail.indexOf(module)), module].join(' > '));
    } else if (!finished.has(module)) {
      for (const next of imports.get(module) ?? []) visit(next, [...trail, module]);
      finished.add(module);
    }
  }
  for (const module of imports.keys()) visit(module, []);
  return [...circles];
}

describe('import circles', () => {
  it('are in no source file', () => {
    const files = FOLDERS.filter((folder) => existsSync(inRoot(folder)))
      .flatMap((folder) =>
        readdirSync(inRoot(folder), { recursive: true, encoding: 'utf8' }).map(
          (name) => `${folder}/${name.replaceAll('\\', '/')}`,
        ),
      )
      .filter((file) => /\.c?tsx?$/.test(file) && !file.includes('/node_modules/'));
    expect(files).to.include.members(['bench/case.ts', 'web/src/app.tsx']);
    const texts = files.map((file) => [file, readFileSync(inRoot(file), 'utf8')]);
    expect(circlesIn(Object.fromEntries(texts)).join('\n')).to.equal('');
  });

  it('are found through re-exports, dynamic imports and imports of types', () => {
    const files = {
      'bench/a.ts': "export * from './x/b.js';",
      'bench/x/b.ts': "const load = () => import('../c.js');",
      'bench/c.ts': "import type { A } from './a.js';",
    };
    expect(circlesIn(files)).to.deep.equal(['bench/a > bench/x/b > bench/c > bench/a']);
  });

  it('are allowed in the toolkit for types alone', () => {
    const toolkit = (text: string) => circlesIn({ 'functions/toolkit/a.ts': text });
    expect(toolkit("import type { A } from './a.js';")).to.be.empty;
    expect(toolkit("import { a } from './a.js';")).to.have.length(1);
  });
});
