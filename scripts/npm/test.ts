import { createRequire } from 'node:module';
import { PassThrough } from 'node:stream';
import type { Command } from 'commander';
import { loadProject } from '../project/index.js';
import { chooseBackend, findFirebaseTools, type Backend } from '../suite/backend.js';
import { runCommand, signalStatus } from '../suite/command.js';
import { findGoogleEmulator } from '../suite/google-emulators.js';
import { backendOption, interruptible } from '../suite/session.js';
import { startSuite, type Suite } from '../suite/suite.js';
import { startBareEmulator, type BareEmulator } from './bare-emulator.js';
import { findGroups, readTotals, type Group, type Totals } from './test-groups.js';

const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
const LOG_LINES_ON_FAILURE = 40;

interface TestOptions {
  readonly backend: Backend;
  readonly grep?: string;
}

export function configureTest(command: Command): void {
  command
    .description('run the tests, each group inside the suite that it needs')
    .argument('[tests...]', 'groups (unit, google, starter, app), folders or files')
    .addOption(backendOption('the databases to test on').default('embedded'))
    .option('--grep <text>', 'run only the tests whose title matches')
    .action(async (wanted: string[], options: TestOptions) => {
      const project = loadProject();
      const groups = findGroups(project.root, wanted);
      if (groups.some(({ config }) => config)) chooseBackend(findFirebaseTools(project), options);
      process.exitCode = await interruptible(({ signal }) => runGroups(groups, options, signal));
    });
}

/** The unit tests run beside the suites, which take turns. Output is printed a group at a time. */
async function runGroups(
  groups: readonly Group[],
  options: TestOptions,
  signal: AbortSignal,
): Promise<number> {
  let lastSuite: Promise<unknown> = Promise.resolve();
  const runs = groups.map((group) => {
    const output = new PassThrough();
    const totals = (group.config ? lastSuite : Promise.resolve())
      .then(() => runGroup(group, options, signal, (text) => output.write(text)))
      .finally(() => output.end());
    if (group.config) lastSuite = totals;
    return { output, totals };
  });
  for (const { output } of runs) for await (const chunk of output) process.stdout.write(chunk);

  const results = await Promise.all(runs.map(({ totals }) => totals));
  if (signal.aborted) return signalStatus(signal.reason as NodeJS.Signals);
  const sum = (key: keyof Totals): number => results.reduce((total, each) => total + each[key], 0);
  console.log(`${sum('passed')} passed, ${sum('failed')} failed, ${sum('skipped')} skipped`);
  return sum('failed') === 0 && sum('passed') + sum('skipped') > 0 ? 0 : 1;
}

async function runGroup(
  { name, config, files }: Group,
  { backend, grep }: TestOptions,
  signal: AbortSignal,
  print: (text: string) => void,
): Promise<Totals> {
  if (signal.aborted) return { passed: 0, failed: 0, skipped: 0 };
  print(`== ${name} tests${config ? `, on the ${backend} back end` : ''}\n`);
  let suite: Suite | undefined;
  let bare: BareEmulator | undefined;
  try {
    if (name === 'google') {
      const { emulator, problems } = findGoogleEmulator(
        'firestore',
        findFirebaseTools(loadProject()),
      );
      if (!emulator) {
        print(`NOT RUN: these tests need Google's Firestore emulator. ${problems.join(' ')}\n\n`);
        return { passed: 0, failed: 0, skipped: 0 };
      }
      bare = await startBareEmulator('firestore', emulator);
    }
    if (config) {
      const onWarning = (message: string): void => print(`firebreak: ${message}\n`);
      const project = loadProject({ config });
      suite = await startSuite(project, { backend, freePorts: true, onWarning, signal });
    }
    let output = '';
    const flags = [...(process.stdout.isTTY ? ['--color'] : []), ...(grep ? ['--grep', grep] : [])];
    const status = await runCommand([MOCHA, ...flags, ...files], {
      env: {
        METADATA_SERVER_DETECTION: 'none',
        ...(bare && { FIRESTORE_EMULATOR_HOST: bare.host }),
        ...suite?.env,
      },
      signal,
      onOutput(text) {
        output += text;
        print(text);
      },
    });
    const logs = status === 0 ? [] : ((await suite?.control.logs()) ?? []);
    if (logs.length > 0) {
      print(`The functions' last log lines:\n${logs.slice(-LOG_LINES_ON_FAILURE).join('\n')}\n\n`);
    }
    return readTotals(output, status);
  } catch (error) {
    print(`The ${name} tests could not run: ${(error as Error).message}\n\n`);
    return { passed: 0, failed: 1, skipped: 0 };
  } finally {
    await Promise.all([suite?.stop(), bare?.stop()]);
  }
}
