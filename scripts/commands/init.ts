import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { init, type InitOptions } from '../init/index.js';
import { describeOutcome } from '../init/outcome.js';

export function configure(command: Command): void {
  command
    .argument('<dir>', 'a new folder, or a Firebase project to add a model to')
    .option('--minimal', 'start with one source and one view, instead of the starter app')
    .option('--apply', 'in an existing project, make the edits instead of printing them')
    .addOption(
      new Option(
        '--codebase <which>',
        'the functions codebase for the model (default: new, if yours needs a major upgrade)',
      ).choices(['new', 'existing']),
    )
    .option('--json', 'print the result as JSON')
    .action(async (dir: string, options: InitOptions & { json?: boolean }) => {
      const root = resolve(dir);
      const outcome = await init(root, options);
      console.log(options.json ? JSON.stringify(outcome, null, 2) : describeOutcome(outcome, root));
    });
}
