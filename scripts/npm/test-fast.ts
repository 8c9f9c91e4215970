/** `npm run test:fast`: the tests that start no process, database or compiler, with small searches. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { packageRoot } from '../package/root.js';
import { runCommand } from '../suite/command.js';
import { interruptible } from '../suite/session.js';
import { UsageError } from '../usage-error.js';
import { findGroups, testModules } from './test-groups.js';

// Unlike bin/mocha.js, this starts no second process, so Node's watch mode sees what the tests load.
const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/_mocha');
const NODE_FLAGS = ['--import=tsx', '--no-experimental-require-module'];

/** An import of something that starts a process, a compiler or an embedded database, or opens sockets. */
const SLOW_IMPORT =
  / from '(node:(child_process|net)|typescript|esbuild|vite|.*\/(scripts\/(build|project|suite)|emulator\/(firestore|realtime))\/index\.js)';$/m;

/** The sizes of the random searches. A variable that is already set keeps its value. */
const SMALL_SEARCHES = {
  HISTORIES: '100',
  FIREBREAK_PARSER_RUNS: '500',
  FIREBREAK_RULES_MODELS: '20',
  FIREBREAK_RULES_PATTERNS: '60',
  FIREBREAK_AUDIT_RULESETS: '6',
  FIREBREAK_OPTION_VALUES: '1',
};

/** The `unit` tests among `wanted` that have no slow import, in themselves or in a test helper. */
export function fastTests(root: string, wanted: readonly string[]): string[] {
  const isSlow = (module: string): boolean => SLOW_IMPORT.test(readFileSync(module, 'utf8'));
  const unit = findGroups(root, wanted).find(({ name }) => name === 'unit');
  return (unit?.files ?? []).filter((file) => ![...testModules(root, file)].some(isSlow));
}

/** Adds the arguments and the action of `npm run test:fast` to its command. */
export function configureFastTest(command: Command): void {
  command
    .description('run the tests that start no process, database or compiler')
    .argument('[tests...]', 'folders or files')
    .option('--grep <text>', 'run only the tests whose title matches')
    .option('--watch', 'run them again whenever a file that they load changes')
    .action(async (wanted: string[], { grep, watch }: { grep?: string; watch?: boolean }) => {
      const files = fastTests(packageRoot, wanted);
      if (files.length === 0) throw new UsageError('None of these tests is fast. Use `npm test`.');
      const node = [...NODE_FLAGS, ...(watch ? ['--watch'] : [])];
      // Watch mode needs the tests in one process.
      const jobs = watch ? [] : ['--parallel', `--jobs=${Math.min(availableParallelism(), 4)}`];
      const mocha = [MOCHA, '--reporter=dot', ...jobs, ...(grep ? ['--grep', grep] : []), ...files];
      const env = { ...SMALL_SEARCHES, ...process.env };
      process.exitCode = await interruptible(({ signal }) =>
        runCommand([...node, ...mocha], { env, signal }),
      );
    });
}
