/** Compiles the checkout file by file, so that the package has the layout of the sources. */
import { readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { bundlePage } from '../../inspector/bundle-page.js';
import { jsonText, sourceFiles, writeFile } from './files.js';
import { packageRoot } from './root.js';

const LIBRARY = 'functions/toolkit';
const TOOLS = ['rules', 'emulator', 'inspector', 'scripts'];
const CHECKOUT_ONLY = /^scripts\/(npm\/|bin\.js$|package\/(dist\.ts|prepare\.js)$)/;
/** The inspector's page is packed as a bundle, so a project needs neither React nor Vite for it. */
const PAGE_SOURCES = /^inspector\/(bundle-page\.ts|page\/.*\.(tsx?|css|json))$/;

/**
 * Users' own `.d.ts` files name types by paths such as `firebreak/internal/model/view`. For each
 * such path whose file has moved, these files hold its types now.
 */
const MOVED_TYPES: Readonly<Record<string, readonly string[]>> = {
  'model/aggregate': ['features/total/total', 'features/latest/latest', 'model/layout'],
  'model/cascade': ['features/cascade/cascade'],
  'model/derived-field': ['features/derived-field/derived-field'],
  'model/join': ['features/join/join', 'model/fields'],
  'model/unique': ['features/unique/unique'],
  'model/view': ['features/view/view', 'model/placement'],
};

function emit(file: string, outDir: string, format: 'esm' | 'cjs'): void {
  const content = readFileSync(join(packageRoot, file));
  if (file.endsWith('/package.json') && format === 'cjs') {
    const manifest = JSON.parse(content.toString()) as object;
    return writeFile(join(outDir, file), jsonText({ ...manifest, type: 'commonjs' }));
  }
  if (!/\.c?ts$/.test(file)) return writeFile(join(outDir, file), content);
  const { code } = transformSync(content, {
    sourcefile: file,
    loader: 'ts',
    format: file.endsWith('.cts') ? undefined : format,
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': format === 'esm' },
  });
  writeFile(join(outDir, file.replace(/ts$/, 'js')), code);
}

function emitTypes(outDirs: readonly string[]): void {
  const { config } = ts.readConfigFile(join(packageRoot, 'tsconfig.json'), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    { ...config, include: [LIBRARY] },
    ts.sys,
    packageRoot,
    { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true },
  );
  const { diagnostics } = ts.createProgram(fileNames, options).emit(undefined, (file, text) => {
    for (const outDir of outDirs) writeFile(join(outDir, relative(packageRoot, file)), text);
  });
  for (const [old, files] of Object.entries(MOVED_TYPES)) {
    const text = files.map((file) => `export * from '../${file}.js';\n`).join('');
    for (const outDir of outDirs) writeFile(join(outDir, LIBRARY, `${old}.d.ts`), text);
  }
  if (diagnostics.length > 0) {
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  }
}

/** Replaces `outDir`. The library also gets a CommonJS copy, for tools that cannot require a module. */
export function buildDist(outDir: string): void {
  const commonJsDir = join(outDir, 'cjs');
  rmSync(outDir, { recursive: true, force: true });
  for (const file of [LIBRARY, ...TOOLS].flatMap((folder) => sourceFiles(packageRoot, folder))) {
    if (!CHECKOUT_ONLY.test(file) && !PAGE_SOURCES.test(file)) emit(file, outDir, 'esm');
    if (file.startsWith(LIBRARY)) emit(file, commonJsDir, 'cjs');
  }
  for (const [name, text] of bundlePage()) writeFile(join(outDir, 'inspector/page', name), text);
  writeFile(join(commonJsDir, 'package.json'), jsonText({ type: 'commonjs' }));
  emitTypes([outDir, commonJsDir]);
}
