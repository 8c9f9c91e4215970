import type { Control } from '../../emulator/delivery/control.js';
import { serveControl } from '../../emulator/delivery/control-server.js';
import { serve } from '../../emulator/delivery/http.js';
import type { Project } from '../project/index.js';
import {
  chooseBackends,
  findFirebaseTools,
  type BackendOptions,
  type GoogleEmulators,
} from './backend.js';
import { build } from './build.js';
import type { CliLine } from './cli-output.js';
import { createControl } from './control.js';
import { startEmbedded } from './embedded.js';
import { launchCli } from './firebase-cli.js';
import { choosePorts } from './ports.js';
import { provideSecrets } from './secrets.js';
import { emulatorEnvironment, type Environment, type Settings } from './settings.js';

const MAX_LOG_LINES = 100_000;
const PORT_TAKEN = /port taken|EADDRINUSE/i;

export interface SuiteOptions extends BackendOptions {
  readonly freePorts?: boolean;
  /** Gets each line that a function logs. They are kept for `control.logs()` in any case. */
  readonly onLog?: (line: string) => void;
  /** Gets the suite's own warnings, such as a delivery given up. By default they are printed. */
  readonly onWarning?: (message: string) => void;
  /** Abandons the start. */
  readonly signal?: AbortSignal;
}

export interface Suite {
  readonly google: GoogleEmulators;
  /** What to add to a process's environment to put it inside the suite, secrets included. */
  readonly env: Environment;
  readonly control: Control;
  /** Settles when the Firebase CLI has exited, whether or not it was asked to. */
  readonly exited: Promise<void>;
  /** Builds again and loads the new rules. The functions reload by themselves soon after. */
  rebuild(): Promise<void>;
  stop(): Promise<void>;
}

/** Prints a line of the suite's own. Standard output is left to the command that runs inside. */
export function say(message: string): void {
  console.error(`firebreak: ${message}`);
}

/** Builds the project and starts its emulators. If it rejects, nothing is left running. */
export async function startSuite(project: Project, options: SuiteOptions = {}): Promise<Suite> {
  const toolsDir = findFirebaseTools(project);
  const google = chooseBackends(project, toolsDir, options);
  await build(project);
  for (let attempt = 1; ; attempt++) {
    const ports = await choosePorts(project, options.freePorts ?? false);
    try {
      return await launch({ project, google, ports, toolsDir }, options);
    } catch (error) {
      // Another process can take a free port before the emulator opens it.
      if (!options.freePorts || attempt === 3 || !PORT_TAKEN.test(String(error))) throw error;
    }
  }
}

async function launch(
  chosen: Omit<Settings, 'metadataHost'>,
  options: SuiteOptions,
): Promise<Suite> {
  const { project, google } = chosen;
  const { onLog, onWarning: warn = say, signal } = options;
  const cleanups: (() => unknown)[] = [];
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> =>
    (stopping ??= Promise.all(cleanups.map((cleanup) => cleanup())).then(() => undefined));

  try {
    const metadata = await serve((_request, response) => response.writeHead(404).end());
    cleanups.push(() => metadata.close());
    const settings = { ...chosen, metadataHost: metadata.host };

    const embedded =
      google.realtime && google.firestore ? undefined : await startEmbedded(settings, warn);
    cleanups.push(() => embedded?.close());
    embedded?.loadRules();
    embedded?.queue.setFaults(options.faults);

    const logs: string[] = [];
    let learning = Promise.resolve();
    const learn = async (): Promise<Environment> => {
      const manifest = cli.manifest();
      const secrets = provideSecrets(project, manifest, warn);
      await embedded?.learnTriggers(manifest);
      return secrets;
    };
    const onLine = (line: CliLine): void => {
      if (line.kind === 'invoked') embedded?.meter.invoked(line.functionId);
      if (line.kind === 'loaded') {
        learning = learning.then(learn).then(undefined, (error: Error) => {
          if (!stopping) warn(`Could not read the reloaded functions: ${error.message}`);
        });
      }
      if (!('text' in line)) return;
      if (logs.push(line.text) > MAX_LOG_LINES) logs.shift();
      (line.kind === 'log' ? onLog : warn)?.(line.text);
    };

    const cli = await launchCli(settings, onLine);
    cleanups.push(() => cli.stop());
    const abandon = (): void => void stop();
    if (signal?.aborted) abandon();
    signal?.addEventListener('abort', abandon);
    await cli.ready.finally(() => signal?.removeEventListener('abort', abandon));
    const secrets = await learn();

    const control = createControl(cli, logs, google, embedded);
    const server = await serveControl(control);
    cleanups.push(() => server.close());
    return {
      google,
      env: { ...secrets, ...emulatorEnvironment(settings), FIREBREAK_CONTROL_HOST: server.host },
      control,
      exited: cli.exited,
      async rebuild() {
        await build(project);
        embedded?.loadRules();
      },
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
