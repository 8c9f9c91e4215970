import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, extname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Manifest } from '../../emulator/delivery/manifest.js';
import { compile } from '../project/compiler.js';
import { UsageError } from '../usage-error.js';
import { findFirebaseTools } from './backend.js';
import { readCliLine, type CliLine } from './cli-output.js';
import { FIRESTORE_MAIN_CLASS, jarVariable } from './google-emulators.js';
import { launcherJar } from './launcher-jar.js';
import type { ProbeAnswers } from './probe.js';
import { signalGroup } from './process-group.js';
import { cliConfig, cliEmulators, cliEnvironment, demoProjectId } from './settings.js';
import type { Environment, Settings } from './settings.js';

const STOP_GRACE_MS = 3000;

/** A running `firebase emulators:start`. */
export interface FirebaseCli {
  /** Rejects with a UsageError if the CLI exits first or cannot load the functions. */
  readonly ready: Promise<void>;
  readonly exited: Promise<void>;
  /** What the functions declared when they were last loaded. */
  manifest(): Manifest;
  ask<Name extends keyof ProbeAnswers>(name: Name): Promise<ProbeAnswers[Name]>;
  stop(): Promise<void>;
}

/** The variables that make the CLI use the Java and the JARs that were found. */
function googleEnvironment({ google }: Settings, scratchDir: string): Environment {
  const { realtime, firestore } = google;
  const env: Record<string, string> = {};
  const java = (realtime ?? firestore)?.java;
  if (java) env.PATH = [dirname(realpathSync(java)), process.env.PATH].join(delimiter);
  if (realtime && !realtime.downloaded) env[jarVariable('realtime')] = realtime.jar;
  if (firestore && !firestore.downloaded) {
    const launcher = join(scratchDir, 'firestore-launcher.jar');
    writeFileSync(launcher, launcherJar(firestore.jar, FIRESTORE_MAIN_CLASS));
    env[jarVariable('firestore')] = launcher;
  }
  return env;
}

/** Starts the CLI. `onLine` gets what it prints once it is ready. */
export async function launchCli(
  settings: Settings,
  onLine: (line: CliLine) => void,
): Promise<FirebaseCli> {
  const toolsDir = findFirebaseTools(settings.project);
  const probeSource = fileURLToPath(new URL(`probe${extname(import.meta.url)}`, import.meta.url));
  const [probe] = await compile(probeSource, { format: 'esm' });
  const scratchDir = mkdtempSync(join(tmpdir(), 'firebreak-'));
  const probeFile = join(scratchDir, 'probe.mjs');
  writeFileSync(probeFile, probe?.text ?? '');
  // The CLI takes ports only from its config, and takes that file's folder for the project's.
  const configFile = join(settings.project.root, `.${basename(scratchDir)}.json`);
  writeFileSync(configFile, JSON.stringify(cliConfig(settings)));

  const child = spawn(
    process.execPath,
    [
      ...['--import', pathToFileURL(probeFile).href],
      ...[join(toolsDir, 'lib/bin/firebase.js'), 'emulators:start'],
      ...['--only', cliEmulators(settings).join(',')],
      ...['--project', demoProjectId(settings.project)],
      ...(settings.saved ? ['--import', settings.saved.folder] : []),
      ...['--config', configFile],
    ],
    {
      cwd: scratchDir,
      env: { ...cliEnvironment(settings, scratchDir), ...googleEnvironment(settings, scratchDir) },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      detached: true,
    },
  );
  const exited = new Promise<void>((resolve) => {
    child.on('error', () => resolve()).on('exit', () => resolve());
  }).then(() => signalGroup(child, 'SIGKILL'));

  const ready = new Promise<void>((resolve, reject) => {
    let startup: string[] | undefined = [];
    let loadFailed = false;
    const fail = (what: string): void =>
      reject(new UsageError([what, ...(startup ?? [])].join('\n  ')));
    const read = (raw: string): void => {
      const line = readCliLine(raw);
      if (!startup) return onLine(line);
      if ('text' in line) startup.push(line.text);
      loadFailed ||= line.kind === 'load-failed';
      if (line.kind !== 'ready') return;
      if (loadFailed) return fail('The Functions emulator could not load the functions.');
      for (const text of startup) onLine({ kind: 'log', text });
      startup = undefined;
      rmSync(configFile, { force: true });
      resolve();
    };
    const closed = [child.stdout, child.stderr].map(
      (input) =>
        input &&
        new Promise((done) =>
          createInterface({ input })
            .on('line', read)
            .on('close', () => done(input)),
        ),
    );
    void Promise.all([exited, ...closed]).then(() =>
      fail('The Firebase CLI stopped while starting.'),
    );
  });

  const asked = new Map<number, (reply: { answer?: unknown; error?: string }) => void>();
  let lastId = 0;
  child.on('message', (reply: { id: number; error?: string }) => asked.get(reply.id)?.(reply));
  void exited.then(() => asked.forEach((settle) => settle({ error: 'it has stopped' })));

  return {
    ready,
    exited,
    manifest: () =>
      JSON.parse(readFileSync(join(scratchDir, 'functions.yaml'), 'utf8')) as Manifest,
    ask: (name) =>
      new Promise((resolve, reject) => {
        const id = ++lastId;
        asked.set(id, ({ answer, error }) => {
          asked.delete(id);
          if (error === undefined) resolve(answer as never);
          else reject(new Error(`The Firebase CLI could not answer "${name}": ${error}.`));
        });
        child.send({ id, name }, (error) => error && asked.get(id)?.({ error: error.message }));
      }),
    async stop() {
      // The probe answers a closed channel by killing all that the CLI started, and then the CLI.
      if (child.connected) child.disconnect();
      const timer = setTimeout(() => signalGroup(child, 'SIGKILL'), STOP_GRACE_MS);
      await exited;
      clearTimeout(timer);
      rmSync(configFile, { force: true });
      rmSync(scratchDir, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
