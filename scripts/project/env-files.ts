import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { codebaseOf, projectAliases, type Project } from './project.js';

/** The variables that a deploy to `projectId` takes from `.env`, `.env.ID` and `.env.ALIAS`. */
export function functionsEnvironment(
  project: Project,
  projectId: string | undefined,
): NodeJS.Dict<string> {
  const { root, functionsDir } = project;
  const { configDir } = codebaseOf(project);
  const folder = typeof configDir === 'string' ? resolve(root, configDir) : functionsDir;
  const aliases = [...projectAliases(root)].filter(([, id]) => id === projectId);
  const suffixes = projectId === undefined ? [] : [projectId, ...aliases.map(([alias]) => alias)];
  const files = ['.env', ...suffixes.map((suffix) => `.env.${suffix}`)]
    .map((name) => join(folder, name))
    .filter((file) => existsSync(file));
  return Object.assign({}, ...files.map((file) => parseEnv(readFileSync(file, 'utf8'))));
}
