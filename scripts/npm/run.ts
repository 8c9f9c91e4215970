import { Command } from 'commander';
import { UsageError } from '../usage-error.js';
import { configureStart } from './start.js';
import { configureFastTest } from './test-fast.js';
import { configureOfficialTest, configureTest } from './test.js';

/** Runs `npm start` or one of the test scripts, with the exit statuses of the `firebreak` command. */
export async function run(words: string[]): Promise<void> {
  const program = new Command('npm').exitOverride(({ exitCode }) => process.exit(exitCode && 2));
  configureStart(program.command('start'));
  configureTest(program.command('test'));
  configureFastTest(program.command('test:fast'));
  configureOfficialTest(program.command('test:official'));
  try {
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(`firebreak: ${error.message}`);
    process.exitCode = 2;
  }
}
