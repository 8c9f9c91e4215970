import { readdirSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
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

/** By folder under test/. All other tests make up the group `unit`. */
const SUITES = new Map([
  ['google', undefined],
  ['starter', 'firebase.json'],
  ['app', 'test/app/firebase.json'],
]);

/** Each of `wanted` is a group, a folder or a file. With none, every test is wanted. */
export function findGroups(root: string, wanted: readonly string[]): Group[] {
  const all = testFiles(join(root, 'test'));
  const under = (file: string, path: string): boolean => (file + sep).startsWith(path + sep);
  const groupOf = (file: string): string =>
    [...SUITES.keys()].find((name) => under(file, join(root, 'test', name))) ?? 'unit';

  const picked = wanted.flatMap((word) => {
    const files = all.filter((file) => groupOf(file) === word || under(file, resolve(root, word)));
    if (files.length > 0) return files;
    throw new UsageError(
      `No tests match "${word}". Name unit, google, starter, app, a folder or a file.`,
    );
  });
  const chosen = wanted.length > 0 ? [...new Set(picked)] : all;

  return ['unit', ...SUITES.keys()]
    .map((name) => {
      const config = SUITES.get(name);
      const files = chosen.filter((file) => groupOf(file) === name);
      return { name, config: config && join(root, config), files };
    })
    .filter(({ files }) => files.length > 0);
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
