import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import type { Model } from '../../functions/toolkit/model/model.js';
import { walkShape } from '../../functions/toolkit/model/shape.js';
import { HASH_SECRET } from '../../functions/toolkit/privacy/hash.js';
import { hashKeyOf, KEY_ENDING } from '../../functions/toolkit/privacy/hash-key.js';
import { functionsEnvironment } from '../project/env-files.js';
import type { Project } from '../project/index.js';
import { UsageError } from '../usage-error.js';
import type { Destination } from './destination.js';

function hashedField(model: Model): string | undefined {
  for (const source of model.all('source')) {
    for (const [field, { privacy }] of walkShape(source.shape)) {
      if (privacy?.policy === 'hash') return `${model.nameOf(source)}.${field}`;
    }
  }
  return undefined;
}

/** The key as the functions of that project use it. */
function withEnding(secret: string, project: Project, { projectId }: Destination): string {
  const ending = process.env[KEY_ENDING] ?? functionsEnvironment(project, projectId)[KEY_ENDING];
  try {
    return hashKeyOf(secret, ending);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** A hash cannot be made again with another key, so the local key never reaches a real project. */
export function hashKeyFor(project: Project, model: Model, destination: Destination): string {
  const field = hashedField(model);
  if (field === undefined) return '';
  const file = join(project.functionsDir, '.secret.local');
  const secrets = existsSync(file) ? parseEnv(readFileSync(file, 'utf8')) : {};
  const local = (secrets as NodeJS.Dict<string>)[HASH_SECRET];
  const key = process.env[HASH_SECRET] || (destination.emulators && local);
  if (key) return withEnding(key, project, destination);
  const mend = destination.emulators
    ? `Set it in the environment or in ${file}, where "firebreak dev" puts one.`
    : `Set it to what "firebase functions:secrets:access ${HASH_SECRET}" prints for ${destination.projectId}.`;
  throw new UsageError(`${field} has the hash policy, but ${HASH_SECRET} is not set. ${mend}`);
}
