import { Command, CommanderError } from 'commander';
import { UsageError } from './usage-error.js';

/** Each command lives in `commands/NAME.ts`, which is loaded only when it is the one that runs. */
const COMMANDS: Readonly<Record<string, string>> = {
  init: 'start a project, or add a model to one',
  build: 'write rules and indexes from the model, and bundle the functions',
  dev: 'run the emulator suite and rebuild on change',
  exec: 'run a command inside the emulator suite',
  deploy: 'build, check the rules, and call `firebase deploy`',
  plan: 'show the flow from sources to views, who reads what, and the costs',
  explain: 'say whether rules allow a request, and why',
  audit: 'find leaks in a rules file, each with a request that proves it',
  diff: 'say who gains and who loses access between two rules files',
  backfill: 'derive entries for records that are already stored',
  verify: 'compare every view with what the records derive',
  import: 'load a JSON, JSON Lines or CSV file into a source',
  scrub: 'apply PII policies to records that are already stored',
  expire: 'delete the records that have expired, now',
  erase: "remove a user's records, memberships and entries",
};

interface CommandModule {
  /** Adds the arguments, options and action. The action sets `process.exitCode` to report. */
  configure(command: Command): void;
}

const program = new Command('firebreak')
  .description('Triggers and security rules for Firebase, from one typed model.')
  .exitOverride();
const words = process.argv.slice(2);
const wanted = words[0] === 'help' ? words[1] : words[0];

for (const [name, summary] of Object.entries(COMMANDS)) {
  const command = program.command(name).description(summary);
  if (name === wanted)
    ((await import(`./commands/${name}.js`)) as CommandModule).configure(command);
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UsageError) {
    console.error(`firebreak: ${error.message}`);
    process.exitCode = 2;
  } else {
    throw error;
  }
}
