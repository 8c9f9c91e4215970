import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { UsageError } from '../usage-error.js';

/** Test files that one mocha process runs. */
export interface Group {
  readonly name: string;
  /** The firebase.json of the suite that they run inside, if they need one. */
  readonly config: string | undefined;
  readonly files: readonly string[];
}

export interface Totals {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

/** The firebase.json of each folder under test/ whose tests run inside a suite. */
const SUITES = new Map([
  ['starter', 'firebase.json'],
  ['app', 'test/app/firebase.json'],
]);
const FOLDERS = ['google', ...SUITES.keys()];
const GROUPS = ['unit', 'databases', ...FOLDERS];

/** A test that starts its databases through this module can run on Google's emulators as well. */
const DATABASE_SERVER = 'test/support/database-server.ts';

/**
 * Each of `wanted` is a group, a folder or a file. With none, every test is wanted. A test belongs to
 * the group that its folder names, or else to `databases` if it starts one, or else to `unit`.
 */
export function findGroups(root: string, wanted: readonly string[]): Group[] {
  const under = (file: string, path: string): boolean => (file + sep).startsWith(path + sep);
  const groupOf = new Map(
    testFiles(join(root, 'test')).map((file) => [
      file,
      FOLDERS.find((name) => under(file, join(root, 'test', name))) ??
        (testModules(root, file).has(join(root, DATABASE_SERVER)) ? 'databases' : 'unit'),
    ]),
  );
  const all = [...groupOf.keys()];

  const picked = wanted.flatMap((word) => {
    const files = all.filter(
      (file) => groupOf.get(file) === word || under(file, resolve(root, word)),
    );
    if (files.length > 0) return files;
    throw new UsageError(
      `No tests match "${word}". Name ${GROUPS.join(', ')}, a folder or a file.`,
    );
  });
  const chosen = wanted.length > 0 ? [...new Set(picked)] : all;

  return GROUPS.map((name) => {
    const config = SUITES.get(name);
    const files = chosen.filter((file) => groupOf.get(file) === name);
    return { name, config: config && join(root, config), files };
  }).filter(({ files }) => files.length > 0);
}

/** A test file, and every module under test/ that it imports, directly or not. */
export function testModules(root: string, file: string): Set<string> {
  const found = new Set([file]);
  for (const importer of found) {
    for (const [, path] of readFileSync(importer, 'utf8').matchAll(/ from '(\.[^']*)\.js';$/gm)) {
      const imported = resolve(dirname(importer), `${path}.ts`);
      if (imported.startsWith(join(root, 'test', sep)) && existsSync(imported)) found.add(imported);
    }
  }
  return found;
}

/** Reads mocha's summary. A run that ended badly always counts as at least one failure. */
export function readTotals(output: string, status: number): Totals {
  const summaries = stripVTControlCharacters(output).matchAll(
    /^ {2}(\d+) passing \(.*\)(?:\n {2}(\d+) pending)?(?:\n {2}(\d+) failing)?/gm,
  );
  const [summary, passed = 0, skipped = 0, failed = 0] = [...summaries].at(-1) ?? [];
  return {
    passed: Number(passed),
    failed: Math.max(Number(failed), status === 0 && summary ? 0 : 1),
    skipped: Number(skipped),
  };
}

function testFiles(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return path.endsWith('.test.ts') ? [path] : [];
      return ['node_modules', 'fixtures'].includes(entry.name) ? [] : testFiles(path);
    })
    .sort();
}
