/** Finds the key that a project's functions hash with, so that a command's hashes match theirs. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import type { Model } from '../../functions/toolkit/model/model.js';
import { walkShape } from '../../functions/toolkit/model/shape.js';
import { HASH_SECRET } from '../../functions/toolkit/privacy/hash.js';
import type { Project } from '../project/index.js';
import { UsageError } from '../usage-error.js';
import type { Destination } from './destination.js';
import type { SecretReader } from './secret-manager.js';

/** How a command reads a real project's secrets, and warns if it cannot. */
export interface SecretAccess {
  readonly read: SecretReader;
  readonly warn: (message: string) => void;
}

// A secret that was set from a pipe or a file keeps its final line break, and functions hash with it.
const LINE_BREAK_ADVICE = `If the secret ends in a line break, the key must too. "$(...)" drops it, so add it back: export ${HASH_SECRET}="$${HASH_SECRET}"$'\\n'`;

const withoutFinalLineBreaks = (key: string): string => key.replace(/[\r\n]+$/, '');

function hashedField(model: Model): string | undefined {
  for (const source of model.all('source')) {
    for (const [field, { privacy }] of walkShape(source.recordShape)) {
      if (privacy?.policy === 'hash') return model.nameOf(source) + (field && `.${field}`);
    }
  }
  return undefined;
}

function emulatorKey(project: Project, field: string): string {
  const file = join(project.functionsDir, '.secret.local');
  const secrets = existsSync(file) ? parseEnv(readFileSync(file, 'utf8')) : {};
  const key = process.env[HASH_SECRET] || (secrets as NodeJS.Dict<string>)[HASH_SECRET];
  if (key) return key;
  throw new UsageError(
    `${field} has the hash policy, but ${HASH_SECRET} is not set. Set it in the environment or in ${file}, where "firebreak dev" puts one.`,
  );
}

/**
 * The key to hash with, or '' if the model hashes nothing. A real project's key is its secret, byte for
 * byte, and the environment's key is used only if the secret cannot be read. The local key is never used
 * for a real project, because a wrong hash cannot be made again with the right key.
 */
export async function hashKeyFor(
  project: Project,
  model: Model,
  { projectId, emulators }: Destination,
  secrets: SecretAccess,
): Promise<string> {
  const field = hashedField(model);
  if (field === undefined) return '';
  if (emulators) return emulatorKey(project, field);

  const given = process.env[HASH_SECRET];
  let unreadable = '';
  const stored = await secrets.read(HASH_SECRET).catch((error: Error) => {
    unreadable = `Cannot read ${HASH_SECRET} from the Secret Manager of ${projectId}: ${error.message}. Reading it needs the role roles/secretmanager.secretAccessor. `;
    return undefined;
  });
  if (stored !== undefined) {
    if (!given || withoutFinalLineBreaks(given) === withoutFinalLineBreaks(stored)) return stored;
    throw new UsageError(
      `${HASH_SECRET} in the environment differs from the secret of that name in ${projectId}, so this command's hashes would not match those of the functions. Unset the variable to use the secret.`,
    );
  }
  if (!given) {
    throw new UsageError(
      `${field} has the hash policy, but ${HASH_SECRET} is not set. ${unreadable}Set it to what "firebase functions:secrets:access ${HASH_SECRET}" prints for ${projectId}.`,
    );
  }
  secrets.warn(`warning: ${unreadable}Using the key in the environment. ${LINE_BREAK_ADVICE}`);
  return given;
}
