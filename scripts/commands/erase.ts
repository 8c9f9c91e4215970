import { InvalidArgumentError, type Command } from 'commander';
import { describeErasure, erase } from '../maintenance/erase.js';
import { addTargetOptions, withTarget, type TargetOptions } from '../maintenance/target.js';
import { printResult } from '../wording.js';

const MAX_UID_LENGTH = 128;

/** An unset shell variable must not erase the records whose owner is the empty text. */
function collectUid(uid: string, earlier: readonly string[] = []): string[] {
  if (uid !== '' && uid.length <= MAX_UID_LENGTH) return [...earlier, uid];
  throw new InvalidArgumentError(`A uid has 1 to ${MAX_UID_LENGTH} characters.`);
}

export function configure(command: Command): void {
  addTargetOptions(command)
    .argument('<uid...>', 'the users whose data goes; their Auth accounts are left', collectUid)
    .action(async (uids: string[], options: TargetOptions) => {
      const result = await withTarget(options, { writes: true }, (it) => erase(it, uids));
      printResult(result, options, describeErasure);
      if (result.undecided) process.exitCode = 1;
    });
}
