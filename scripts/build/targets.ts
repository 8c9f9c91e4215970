/** Which files a build writes, and whether they belong to the databases that the model names. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { GENERATED, type Fragment, type Output } from '../../rules/compile/index.js';
import type { Project } from '../project/index.js';
import { section } from '../project/project.js';
import { UsageError } from '../usage-error.js';

export interface OutputFile {
  readonly output: Output;
  readonly file: string;
  /** Whether the model has anything in this database. */
  readonly used: boolean;
  readonly fragmentFile: string;
  readonly fragment?: Fragment;
}

export function readIfPresent(file: string): string | undefined {
  return existsSync(file) ? readFileSync(file, 'utf8').replace(/^\uFEFF/, '') : undefined;
}

/** Whether a build wrote this text. Its notice stands within the first three lines. */
export function isGenerated(text: string | undefined): boolean {
  return text?.split('\n', 3).join().includes(GENERATED) ?? false;
}

/** `firestore.fragment.rules` for `firestore.rules`. */
export function fragmentFileOf(file: string): string {
  return join(dirname(file), basename(file).replace(/(?<=.)\.|$/, '.fragment$&'));
}

/** Whether the model has anything in this database. */
export function uses(model: Model, database: Database): boolean {
  return Object.values(model.declarations).some(
    (it) => 'pattern' in it && it.pattern.database === database,
  );
}

function checkFirestore({ config, configFile }: Project, { options }: Model): void {
  const { database = '(default)' } = section(config, 'firestore');
  const wanted = options.databaseId ?? '(default)';
  if (database === wanted) return;
  throw new UsageError(
    `The model uses the Firestore database "${wanted}", but ${configFile} would deploy its rules to "${database}". ` +
      'Make databaseId in defineModel() and "database" in the first "firestore" entry the same.',
  );
}

function checkRealtime({ config, configFile, projectId }: Project, { options }: Model): void {
  const { instance, target, rules = 'database.rules.json' } = section(config, 'database');
  const url = options.databaseURL;
  if (url !== undefined && !URL.canParse(url)) {
    throw new UsageError("The model's databaseURL is not a URL.");
  }
  const parsed = url === undefined ? undefined : new URL(url);
  const wanted = parsed && (parsed.searchParams.get('ns') ?? parsed.hostname.split('.')[0]);
  const isDefault = (name: unknown): boolean =>
    name === undefined || name === projectId || String(name).endsWith('-default-rtdb');
  if (!Array.isArray(config.database) && (target !== undefined || !isDefault(instance))) {
    const ignored = target === undefined ? 'instance' : 'target';
    throw new UsageError(
      `${configFile}: the Firebase CLI ignores "${ignored}" unless "database" is an array, and would deploy these rules to the default instance. ` +
        `Write "database": ${JSON.stringify([config.database])}.`,
    );
  }
  // A deploy target stands for instances that differ from project to project.
  if (target !== undefined || instance === wanted) return;
  if ((instance === undefined || wanted === undefined) && isDefault(instance ?? wanted)) return;
  const example = JSON.stringify([{ instance: wanted ?? instance, rules }]);
  throw new UsageError(
    `The model uses the Realtime Database instance "${wanted ?? 'default'}", but ${configFile} would deploy its rules to "${instance ?? 'default'}". ` +
      'Make databaseURL in defineModel() and the first "database" entry agree. ' +
      `An instance is named in an array: "database": ${example}.`,
  );
}

export function targetsOf(project: Project, model: Model): OutputFile[] {
  if (uses(model, 'firestore')) checkFirestore(project, model);
  if (uses(model, 'realtime')) checkRealtime(project, model);
  const candidates = [
    [
      'realtime',
      'realtime',
      project.databaseRulesFile,
      '"database": { "rules": "database.rules.json" }',
    ],
    [
      'firestore',
      'firestore',
      project.firestoreRulesFile,
      '"firestore": { "rules": "firestore.rules" }',
    ],
    [
      'indexes',
      'firestore',
      project.firestoreIndexesFile,
      '"firestore": { "indexes": "firestore.indexes.json" }',
    ],
  ] as const;
  return candidates.flatMap(([output, database, file, setting]) => {
    const used = uses(model, database);
    if (file === undefined) {
      if (!used) return [];
      throw new UsageError(`${project.configFile} names no file to build. Add ${setting}.`);
    }
    const fragmentFile = fragmentFileOf(file);
    const text = readIfPresent(fragmentFile);
    const name = relative(project.root, fragmentFile);
    return [
      {
        output,
        file,
        used,
        fragmentFile,
        fragment: text === undefined ? undefined : { name, text },
      },
    ];
  });
}
