import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Command } from 'commander';
import { describeComparison } from '../../rules/compare/describe.js';
import { compareRules, type Comparison } from '../../rules/compare/index.js';
import { explainerFor } from '../../rules/explainer.js';
import { languageOf } from '../../rules/language.js';
import { printable } from '../../rules/printable.js';
import { RulesSyntaxError } from '../../rules/request.js';
import { decodeSavedText } from '../../rules/saved-text.js';
import { rulesFiles } from '../audit/files.js';
import { readSavedText } from '../audit/input.js';
import { UsageError } from '../usage-error.js';

interface Options {
  readonly git?: string;
  readonly config?: string;
  readonly json?: boolean;
}

/** Rules, and what to call them in an error. */
interface Version {
  readonly name: string;
  readonly text: string;
}

const NO_RULES = { firestore: 'service cloud.firestore {}', realtime: '{"rules": {}}' };
const MAX_GIT_BYTES = 4 * 1024 * 1024;

export function configure(command: Command): void {
  command
    .argument(
      '[files...]',
      'OLD and NEW. With --git: rules files (default: those of firebase.json)',
    )
    .option('--git <ref>', 'compare the files with their versions at this commit, branch or tag')
    .option('--config <file>', 'with --git: the firebase.json to use (default: the nearest one)')
    .option('--json', 'print the result as JSON')
    .action(diff);
}

function diff(files: string[], { git, config, json }: Options): void {
  const results = git === undefined ? [betweenFiles(files)] : sinceCommit(git, files, config);
  const named = <T>(pick: (it: Comparison) => readonly T[]): T[] =>
    results.flatMap(({ file, comparison }) => pick(comparison).map((it) => ({ ...it, file })));
  const all = { changes: named((it) => it.changes), undecided: named((it) => it.undecided) };
  const texts = results.map(
    ({ file, comparison }) => (file ? `${printable(file)}\n` : '') + describeComparison(comparison),
  );
  console.log(json ? JSON.stringify(all, null, 2) : texts.join('\n\n'));
  if (all.changes.length + all.undecided.length > 0) process.exitCode = 1;
}

interface Result {
  readonly file?: string;
  readonly comparison: Comparison;
}

const read = (name: string): Version => ({ name, text: readSavedText(name) });

function betweenFiles(files: readonly string[]): Result {
  const [old, next] = files;
  if (old !== undefined && next !== undefined && files.length === 2) {
    return { comparison: compare(read(old), read(next)) };
  }
  throw new UsageError('Give two rules files, as in `firebreak diff OLD NEW`, or use --git REF.');
}

function sinceCommit(ref: string, files: readonly string[], config?: string): Result[] {
  return rulesFiles(files, config).map((file) => {
    const next = read(file);
    const text = textAt(ref, file) ?? NO_RULES[languageOf(next.text)];
    return { file, comparison: compare({ name: `${file} at ${ref}`, text }, next) };
  });
}

/** Undefined if the commit has no such file. */
function textAt(ref: string, file: string): string | undefined {
  if (!existsSync(file)) throw new UsageError('--git needs files, and cannot read stdin.');
  const git = (...args: string[]): Buffer => {
    try {
      return execFileSync('git', args, {
        cwd: dirname(file),
        stdio: 'pipe',
        maxBuffer: MAX_GIT_BYTES,
      });
    } catch (error) {
      const { stderr, message } = error as Error & { stderr?: Buffer };
      const [cause] = (stderr?.toString() || message).split('\n');
      const advice = 'Check the name, and in a shallow clone fetch that commit first.';
      throw new UsageError(printable(`git cannot read ${file} at ${ref} (${cause}). ${advice}`));
    }
  };
  const commit = git('rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`)
    .toString()
    .trim();
  const path = `./${basename(file)}`;
  if (git('ls-tree', commit, '--', path).length === 0) return undefined;
  return decodeSavedText(git('cat-file', 'blob', `${commit}:${path}`));
}

function compare(old: Version, next: Version): Comparison {
  for (const { name, text } of [old, next]) {
    try {
      explainerFor(text);
    } catch (error) {
      if (!(error instanceof RulesSyntaxError)) throw error;
      throw new UsageError(printable(`${name}: ${error.message}`));
    }
  }
  if (languageOf(old.text) === languageOf(next.text)) return compareRules(old.text, next.text);
  const problem = `${old.name} and ${next.name} are for different kinds of database.`;
  throw new UsageError(printable(`${problem} Give two Firestore or two Realtime Database files.`));
}
