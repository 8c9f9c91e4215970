/** Which functions a deploy would make. They are found as the Firebase CLI finds them. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { readJsonObject } from '../project/json-file.js';
import { codebaseOf, section, type Project } from '../project/project.js';
import { withoutEmulators } from './checks.js';

/** The parts of a function's entry in the SDK's manifest that are checked. */
export interface Endpoint {
  readonly region?: readonly string[];
  readonly serviceAccountEmail?: unknown;
  readonly minInstances?: unknown;
  readonly maxInstances?: unknown;
  readonly secretEnvironmentVariables?: readonly { readonly key: string }[];
  readonly taskQueueTrigger?: object;
  readonly eventTrigger?: { readonly eventFilters?: { readonly instance?: string } };
}

const TIMEOUT_MS = 60_000;
/** The code is only loaded to be looked at, so it is not told of the real project. */
const PROJECT_ID = 'demo-firebreak';

function findLoader({ functionsDir }: Project): string | undefined {
  try {
    const main = createRequire(join(functionsDir, 'x')).resolve('firebase-functions');
    return join(dirname(main), '../bin/firebase-functions.js');
  } catch {
    return undefined;
  }
}

/** The functions by their deployed names, or else the reason why the code did not load. */
export function loadEndpoints(
  project: Project,
  variables: NodeJS.Dict<string>,
): Map<string, Endpoint> | string {
  const loader = findLoader(project);
  if (loader === undefined) return 'firebase-functions is not installed';
  const folder = mkdtempSync(join(tmpdir(), 'firebreak-manifest-'));
  const file = join(folder, 'functions.json');
  try {
    const { status, stderr } = spawnSync(process.execPath, [loader], {
      cwd: project.functionsDir,
      env: {
        ...withoutEmulators(process.env),
        ...variables,
        GCLOUD_PROJECT: PROJECT_ID,
        FIREBASE_CONFIG: JSON.stringify({
          projectId: PROJECT_ID,
          databaseURL: `https://${PROJECT_ID}-default-rtdb.firebaseio.com`,
          storageBucket: `${PROJECT_ID}.firebasestorage.app`,
        }),
        METADATA_SERVER_DETECTION: 'none',
        FUNCTIONS_MANIFEST_OUTPUT_PATH: file,
      },
      encoding: 'utf8',
      timeout: TIMEOUT_MS,
    });
    if (status !== 0) return /^\w*Error\b.*/m.exec(stderr)?.[0] ?? 'it did not finish loading';
    const { prefix } = codebaseOf(project);
    return new Map(
      Object.entries(section(readJsonObject(file), 'endpoints')).map(([name, endpoint]) => [
        prefix ? `${prefix}-${name}` : name,
        endpoint as Endpoint,
      ]),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
