import type { Control } from '../../emulator/delivery/control.js';
import { serveControl } from '../../emulator/delivery/control-server.js';
import { serve } from '../../emulator/delivery/http.js';
import type { Project } from '../project/index.js';
import type { GoogleEmulators } from './backend.js';
import { build } from './build.js';
import type { CliLine } from './cli-output.js';
import { createControl } from './control.js';
import { startEmbedded } from './embedded.js';
import type { EmulatorName } from './emulators.js';
import { launchCli } from './firebase-cli.js';
import { serveHub } from './hub.js';
import { startInspector } from './inspect.js';
import { planSuite, type PlanOptions } from './plan.js';
import { choosePorts } from './ports.js';
import { loadDatabases } from './saved-data/databases.js';
import { exportData } from './saved-data/export.js';
import { provideSecrets } from './secrets.js';
import {
  cliEmulators,
  demoProjectId,
  emulatorEnvironment,
  type Environment,
  type Settings,
} from './settings.js';

const MAX_LOG_LINES = 100_000;
const PORT_TAKEN = /port taken|EADDRINUSE/i;

export interface SuiteOptions extends PlanOptions {
  readonly freePorts?: boolean;
  /** Gets each line that a function logs. They are kept for `control.logs()` in any case. */
  readonly onLog?: (line: string) => void;
  /** Gets the suite's own warnings, such as a delivery given up. By default they are printed. */
  readonly onWarning?: (message: string) => void;
  /** Abandons the start. */
  readonly signal?: AbortSignal;
}

export interface Suite {
  readonly emulators: readonly EmulatorName[];
  readonly google: GoogleEmulators;
  /** What to add to a process's environment to put it inside the suite, secrets included. */
  readonly env: Environment;
  readonly control: Control;
  /** Settles when the Firebase CLI has exited, whether or not it was asked to. Never, if it is not used. */
  readonly exited: Promise<void>;
  /** Builds again and loads the new rules. The functions reload by themselves soon after. */
  rebuild(): Promise<void>;
  /** Saves the databases and Auth in `folder`, for `--import`. */
  exportTo(folder: string): Promise<void>;
  stop(): Promise<void>;
}

/** Prints a line of the suite's own. Standard output is left to the command that runs inside. */
export function say(message: string): void {
  console.error(`firebreak: ${message}`);
}

/** Builds the project and starts its emulators. If it rejects, nothing is left running. */
export async function startSuite(project: Project, options: SuiteOptions = {}): Promise<Suite> {
  const plan = planSuite(project, options, options.onWarning ?? say);
  await build(plan);
  for (let attempt = 1; ; attempt++) {
    const ports = await choosePorts(plan, options.freePorts ?? false);
    try {
      return await launch({ ...plan, ports }, options);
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
  const { project, google, emulators, saved } = chosen;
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
    if (embedded && saved)
      await loadDatabases(embedded, saved, demoProjectId(project), project.projectId);
    const hub = await serveHub(settings);
    cleanups.push(() => hub.close());

    const logs: string[] = [];
    let learning = Promise.resolve();
    const learn = async (): Promise<Environment> => {
      if (!functions) return {};
      const manifest = functions.manifest();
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

    const cli = cliEmulators(settings).length > 0 ? await launchCli(settings, onLine) : undefined;
    const functions = emulators.includes('functions') ? cli : undefined;
    cleanups.push(() => cli?.stop());
    const abandon = (): void => void stop();
    if (signal?.aborted) abandon();
    signal?.addEventListener('abort', abandon);
    await Promise.resolve(cli?.ready).finally(() => signal?.removeEventListener('abort', abandon));
    signal?.throwIfAborted();
    const secrets = await learn();

    const control = createControl(functions, logs, google, embedded);
    const server = await serveControl(control);
    cleanups.push(() => server.close());
    const env = emulatorEnvironment(settings);
    const inspector = await startInspector(settings, env, embedded, options.freePorts ?? false);
    cleanups.push(() => inspector.close());
    return {
      emulators,
      google,
      env: {
        ...secrets,
        ...env,
        FIREBREAK_CONTROL_HOST: server.host,
        FIREBREAK_INSPECTOR_HOST: inspector.host,
      },
      control,
      exited: cli?.exited ?? new Promise(() => undefined),
      async rebuild() {
        await build(chosen);
        embedded?.loadRules();
        inspector.modelChanged();
      },
      exportTo: (folder) => exportData(settings, embedded ?? {}, folder),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
