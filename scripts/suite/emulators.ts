/** Decides which emulators a suite starts, from firebase.json and `--only`. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { section, type Project } from '../project/project.js';
import { UsageError } from '../usage-error.js';

const EMULATORS = ['functions', 'auth', 'hosting', 'database', 'firestore'] as const;
/** The Firebase CLI starts these with `functions`, or in any case. */
const IMPLIED = ['tasks', 'eventarc', 'hub', 'logging'];
const UNSUPPORTED = ['storage', 'pubsub', 'extensions', 'dataconnect', 'apphosting', 'ui'];

/** An emulator that the suite can start, by the Firebase CLI's name for it. */
export type EmulatorName = (typeof EMULATORS)[number];

/** Whether firebase.json names functions, or the default folder holds some. */
export function hasFunctions({ config, functionsDir }: Project): boolean {
  return (
    [config.functions ?? []].flat().length > 0 || existsSync(join(functionsDir, 'package.json'))
  );
}

function byDefault(project: Project): EmulatorName[] {
  const { config } = project;
  // Functions may use any service, whatever firebase.json says.
  if (hasFunctions(project)) return [...EMULATORS];
  const listed = section(config, 'emulators');
  return EMULATORS.filter(
    (name) => name in listed || ((name === 'database' || name === 'firestore') && config[name]),
  );
}

function parseOnly(only: string, warn: (message: string) => void): string[] {
  // As in the Firebase CLI, what follows a colon (`hosting:blog`) makes no difference.
  const names = only.split(',').map((entry) => entry.replace(/:.*/, '').trim());
  for (const name of names) {
    if (UNSUPPORTED.includes(name)) warn(`--only names ${name}, which the suite does not run.`);
    else if (![...EMULATORS, ...IMPLIED].includes(name)) {
      throw new UsageError(
        `--only names ${JSON.stringify(name)}, which is not an emulator. Choose from ${EMULATORS.join(', ')}.`,
      );
    }
  }
  return names;
}

/** The emulators to start. `only` is the comma-separated list that `--only` gives. */
export function chooseEmulators(
  project: Project,
  only: string | undefined,
  warn: (message: string) => void,
): EmulatorName[] {
  const wanted: string[] = only === undefined ? byDefault(project) : parseOnly(only, warn);
  const chosen = EMULATORS.filter((name) => wanted.includes(name)).filter((name) => {
    const isMissing =
      (name === 'functions' && !hasFunctions(project)) ||
      (name === 'hosting' && !project.config.hosting);
    if (isMissing && only !== undefined) warn(`--only names ${name}, but firebase.json has none.`);
    return !isMissing;
  });
  if (chosen.length > 0) return chosen;
  throw new UsageError(
    `There is no emulator to start. Add "firestore", "database" or "functions" to ${project.configFile}, ` +
      'or choose one with --only, as in --only firestore.',
  );
}
