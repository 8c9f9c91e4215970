/** The option `--remote` of `backfill` and `verify`. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { getApp } from 'firebase-admin/app';
import { Run } from '../../functions/toolkit/engine/run.js';
import type { ScanRange } from '../../functions/toolkit/maintenance/next-page.js';
import { digestsOf } from '../../functions/toolkit/maintenance/remote/model-digests.js';
import { RunRows } from '../../functions/toolkit/maintenance/remote/run-rows.js';
import type { RunRequest } from '../../functions/toolkit/maintenance/remote/run-state.js';
import { connect } from '../../functions/toolkit/stores/connect.js';
import { codeDigests } from '../project/declaration-digests.js';
import { UsageError } from '../usage-error.js';
import type { Drift } from './drift.js';
import type { PagedOptions, Summary } from './paged-run.js';
import { openQueue, type QueueOptions } from './remote-queue.js';
import { cancelRun, followRun, readReport, runIdOf, startRun } from './remote-run.js';
import { say, type CommandContext } from './target.js';

/** The queue runs 20 tasks at once. The default leaves half of them to live fan-outs. */
const WORKERS = { usual: 10, most: 19 };
const MAX_RANGE_SIZE = 2000;

/** The options of a command that can run remotely. */
export interface RemoteOptions extends PagedOptions, QueueOptions {
  readonly remote?: boolean;
  readonly cancel?: boolean;
  readonly workers?: number;
  readonly rangeSize?: number;
}

/** What a command asks of a remote run. */
interface RemoteCommand<Report> extends Pick<RunRequest, 'command' | 'settleMs' | 'maxFindings'> {
  readonly only?: readonly string[];
  readonly sweeps: readonly ScanRange[];
  /** An empty report, which gets the findings. */
  readonly report: Report;
}

function countUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

/** Adds `--remote`, and the options that go with it. */
export function addRemoteOptions(command: Command): Command {
  const remote = new Option('--remote', 'run inside the project, as parallel tasks');
  return command
    .addOption(remote.conflicts(['dryRun', 'checkpoint', 'auditLog']))
    .option(
      '--workers <count>',
      `with --remote: tasks at once (default: ${WORKERS.usual})`,
      countUpTo(WORKERS.most),
    )
    .option(
      '--range-size <rows>',
      'with --remote: the most rows for one task',
      countUpTo(MAX_RANGE_SIZE),
    )
    .option('--cancel', 'with --remote: stop the run that the same command started')
    .option('--queue <region/name>', 'with --remote: the resume function (default: the built one)')
    .option('--service-account <email>', 'with --remote: the account that calls that function')
    .hook('preAction', () => {
      const { remote, cancel, workers, rangeSize, queue, serviceAccount } =
        command.opts<RemoteOptions>();
      if (remote || (cancel ?? workers ?? rangeSize ?? queue ?? serviceAccount) === undefined)
        return;
      throw new UsageError(
        '--workers, --range-size, --cancel, --queue and --service-account need --remote.',
      );
    });
}

/** Even a `verify` that changes no data writes the rows of its run. */
function rowsOf({ run, model }: CommandContext, id: string): RunRows {
  return new RunRows(new Run({ ...run, store: connect(model, () => getApp('command')) }), id);
}

/** Cancels the run that has this command, these names and this range. */
export async function cancelRemote(
  target: CommandContext,
  options: RemoteOptions,
  { command, only }: Pick<RemoteCommand<unknown>, 'command' | 'only'>,
): Promise<{ readonly cancelled: true }> {
  const rows = rowsOf(target, runIdOf(command, only, options));
  if ((await cancelRun({ rows })) || (await rows.state())?.status === 'cancelled') {
    return { cancelled: true };
  }
  throw new UsageError(
    'No such run is under way. Give the same --view, --cascade, --repair, --from and --to that started it.',
  );
}

/** What `--cancel` prints. */
export function describeCancel(): string[] {
  return ['Cancelled. To resume, run the command again without --cancel.'];
}

/** Runs a command in the project, and waits for its report. Then it removes the run's rows. */
export async function runRemote<Report extends { found: Drift; unmended?: Drift }>(
  target: CommandContext,
  options: RemoteOptions,
  { command, only, sweeps, report, settleMs, maxFindings }: RemoteCommand<Report>,
): Promise<Summary & { readonly report: Report }> {
  const { rate = 'ramp', workers = WORKERS.usual, rangeSize, restart } = options;
  const id = runIdOf(command, only, options);
  const remote = { id, rows: rowsOf(target, id), enqueue: openQueue(target, options) };
  const model = digestsOf(target.model, codeDigests(target.model, target.modelCode));
  const request = { command, model, settleMs, maxFindings, rate, workers, rangeSize };
  const { attempt, resumed } = await startRun(remote, request, sweeps, { restart });
  say(
    `${resumed ? 'following the earlier' : 'started the'} run ${id}. It goes on if you stop this command; --cancel stops it`,
  );
  const state = await followRun(remote, attempt);
  if (resumed) say(`this is the report of the run that started at ${state.started}`);
  if (state.codeUnchecked) {
    say(
      'Firebreak did not bundle the deployed functions, so only the names, paths and fields of the two models were compared',
    );
  }
  await readReport(remote, state, report);
  await remote.rows.removeAll(attempt);
  const { rows, reads, writes } = state.totals;
  return { dryRun: false, resumed, rows, operations: { reads, writes }, report };
}
