import type { Command } from 'commander';
import { describeExpiry, expire } from '../maintenance/expire.js';
import { addTargetOptions, withTarget, type TargetOptions } from '../maintenance/target.js';
import { printResult } from '../wording.js';

export function configure(command: Command): void {
  addTargetOptions(command)
    .argument('[name...]', 'the expire() declarations to run (default: all)')
    .action(async (names: string[], options: TargetOptions) => {
      const result = await withTarget(options, { writes: true }, (it) => expire(it, names));
      printResult(result, options, describeExpiry);
    });
}
