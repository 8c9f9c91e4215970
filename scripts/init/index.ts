import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { loadProject } from '../project/index.js';
import { UsageError } from '../usage-error.js';
import { addModel, type ExistingOptions } from './existing-project.js';
import { createProject } from './new-project.js';
import type { Outcome } from './outcome.js';
import { MINIMAL, STARTER } from './templates.js';

/** The flags of `firebreak init`. */
export interface InitOptions extends ExistingOptions {
  readonly minimal?: boolean;
}

/** Makes a project in `root`, or adds a model to the Firebase project that is there. */
export async function init(root: string, options: InitOptions): Promise<Outcome> {
  if (existsSync(root) && !statSync(root).isDirectory()) {
    throw new UsageError(`${root} is a file. Name a folder.`);
  }
  const config = join(root, 'firebase.json');
  if (existsSync(config)) return addModel(loadProject({ config }), options);
  return createProject(root, options.minimal ? MINIMAL : STARTER);
}
