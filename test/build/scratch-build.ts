import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildProject } from '../../scripts/build/index.js';
import { loadProject } from '../../scripts/project/index.js';
import { scratchProject } from '../suite/scratch-project.js';

const TOOLKIT = fileURLToPath(new URL('../../functions/toolkit/index.ts', import.meta.url));

export const RULES = { realtime: 'database.rules.json', firestore: 'firestore.rules' };
export const FRAGMENTS = {
  realtime: 'database.fragment.rules.json',
  firestore: 'firestore.fragment.rules',
};

/** A project on one database, made anew for each test of the enclosing `describe`. */
export function scratchBuild(database: 'realtime' | 'firestore') {
  let project: ReturnType<typeof scratchProject>;
  const at = (file: string) => join(project.root, file);
  beforeEach(() => {
    project = scratchProject({
      'firebase.json': JSON.stringify(
        database === 'realtime'
          ? { database: { rules: RULES.realtime } }
          : { firestore: { rules: RULES.firestore, indexes: 'firestore.indexes.json' } },
      ),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { firebreak: [TOOLKIT] } } }),
      'functions/src/index.ts': 'export const nothing = 0;',
    });
    rmSync(at(RULES.realtime));
  });
  afterEach(() => project.remove());
  const build = (options = {}) => buildProject(loadProject(project), options);
  return {
    at,
    build,
    load: () => loadProject(project),
    write: (file: string, text: string) => project.write(file, text),
    read: (file: string) => (existsSync(at(file)) ? readFileSync(at(file), 'utf8') : undefined),
    /** `f` is Firebreak, and `source` declares a source in this database. */
    model: (code: string) =>
      project.write(
        'functions/src/model.ts',
        `import * as f from 'firebreak';\nimport { z } from 'zod';\nconst source = f.${database};\n${code}`,
      ),
    /** The message of a build that must fail. */
    refusal: () =>
      build().then(
        () => 'The build passed.',
        (error: Error) => error.message,
      ),
  };
}
