import { Command } from 'commander';
import { UsageError } from '../usage-error.js';
import { configureStart } from './start.js';
import { configureOfficialTest, configureTest } from './test.js';

/** Runs `npm start`, `npm test` or `npm run test:official`, with the statuses of the `firebreak` command. */
export async function run(words: string[]): Promise<void> {
  const program = new Command('npm').exitOverride(({ exitCode }) => process.exit(exitCode && 2));
  configureStart(program.command('start'));
  configureTest(program.command('test'));
  configureOfficialTest(program.command('test:official'));
  try {
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(`firebreak: ${error.message}`);
    process.exitCode = 2;
  }
}
