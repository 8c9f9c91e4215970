import { Option, type Command } from 'commander';
import { addProjectOptions, type Project } from '../project/index.js';
import { BACKENDS, describeBackends } from './backend.js';
import { signalStatus } from './command.js';
import { exportFolderOf } from './saved-data/options.js';
import { say, startSuite, type Suite, type SuiteOptions } from './suite.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How long an export waits for the functions to finish what earlier writes started. */
const SETTLE_MS = 10_000;

/** Adds the flags that choose the back ends. `byDefault` says what happens without them. */
export function addBackendOptions(command: Command, byDefault: string): Command {
  const option = (flag: string, description: string): Option =>
    new Option(`${flag} <name>`, description).choices(BACKENDS);
  return command
    .addOption(option('--backend', `what runs both databases (default: ${byDefault})`))
    .addOption(option('--firestore-backend', 'what runs Firestore, whatever --backend says'))
    .addOption(
      option('--realtime-backend', 'what runs Realtime Database, whatever --backend says'),
    );
}

export function addSuiteOptions(command: Command): Command {
  return addBackendOptions(addProjectOptions(command), "Google's emulator for each, if it is here")
    .option('--only <emulators>', 'start only these, as in firestore,auth')
    .option('--import <folder>', 'start with the data that an export saved')
    .option('--export-on-exit [folder]', "save the data when stopping (default: --import's folder)")
    .option('--faults <seed>', 'repeat, reorder, delay and fail event deliveries from this seed')
    .option('--free-ports', 'pick free ports instead of those in firebase.json');
}

/** Runs `work` with a signal that Ctrl-C and the like abort, with their name as the reason. */
export async function interruptible<T>(work: (stopper: AbortController) => Promise<T>): Promise<T> {
  const stopper = new AbortController();
  const abort = (signal: NodeJS.Signals): void => stopper.abort(signal);
  for (const signal of SIGNALS) process.on(signal, abort);
  try {
    return await work(stopper);
  } finally {
    for (const signal of SIGNALS) process.off(signal, abort);
  }
}

/** Returns whether the data was saved. */
async function exportOnExit(suite: Suite, folder: string): Promise<boolean> {
  say(`exporting to ${folder}`);
  await suite.control.idle(SETTLE_MS).catch((error: Error) => {
    say(`the export may lack what the functions had yet to write. ${error.message}`);
  });
  try {
    await suite.exportTo(folder);
    return true;
  } catch (error) {
    say(`the export failed, and any earlier one is still whole: ${(error as Error).message}`);
    return false;
  }
}

/**
 * Starts a suite, runs `work` and stops the suite. `work` must end when its signal is aborted,
 * which an interrupt or the death of the Firebase CLI does. Returns the status to exit with.
 */
export function withSuite(
  project: Project,
  options: SuiteOptions,
  work: (suite: Suite, signal: AbortSignal) => Promise<number>,
): Promise<number> {
  return interruptible(async (stopper) => {
    const { signal } = stopper;
    const exportFolder = exportFolderOf(options);
    let suite: Suite;
    try {
      suite = await startSuite(project, { onLog: console.error, ...options, signal });
    } catch (error) {
      if (signal.aborted) return signalStatus(signal.reason as NodeJS.Signals);
      throw error;
    }
    const seconds = process.uptime().toFixed(1);
    const faults = options.faults === undefined ? '' : `, with faults from seed ${options.faults}`;
    say(`ready in ${seconds} s ${describeBackends(suite.google, suite.emulators)}${faults}`);

    let died = false;
    void suite.exited.then(() => {
      died = true;
      stopper.abort('SIGTERM');
    });
    try {
      const status = await work(suite, signal);
      if (died) {
        say(
          `the Firebase CLI stopped unexpectedly${exportFolder ? ', so nothing was exported' : ''}`,
        );
        return 1;
      }
      const failed = exportFolder !== undefined && !(await exportOnExit(suite, exportFolder));
      return status || Number(failed);
    } finally {
      await suite.stop();
    }
  });
}
