import type { Command } from 'commander';
import {
  backfill,
  cancelBackfill,
  describeBackfill,
  type BackfillOptions,
} from '../maintenance/backfill.js';
import { addPagedOptions } from '../maintenance/paged-run.js';
import { addRemoteOptions, describeCancel } from '../maintenance/remote.js';
import { collectNames } from '../maintenance/scope.js';
import { withTarget } from '../maintenance/target.js';
import { printResult } from '../wording.js';

export function configure(command: Command): void {
  command.option('--view <names>', 'only these views, derived fields or claims', collectNames);
  addRemoteOptions(addPagedOptions(command)).action(async (options: BackfillOptions) => {
    if (options.cancel) {
      const result = await withTarget(options, { writes: false }, (it) =>
        cancelBackfill(it, options),
      );
      return printResult(result, options, describeCancel);
    }
    const result = await withTarget(options, { writes: true }, (it) => backfill(it, options));
    printResult(result, options, describeBackfill);
  });
}
