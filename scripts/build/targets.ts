/** Which files a build writes, and whether they belong to the databases that the model names. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Model } from '../../functions/toolkit/model/model.js';
import { collect } from '../../functions/toolkit/model/model-error.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { GENERATED, type Fragment, type Output } from '../../rules/compile/index.js';
import { compileIndexes } from '../../rules/compile/firestore/indexes.js';
import { isAllManual } from '../../rules/compile/manual.js';
import { missingAdditions } from '../../rules/manual/realtime-additions.js';
import type { Project } from '../project/index.js';
import { section } from '../project/project.js';
import { UsageError } from '../usage-error.js';

export interface OutputFile {
  readonly output: Output;
  readonly file: string;
  /** Whether the model needs anything in this file. */
  readonly used: boolean;
  /** Why it does, although all of its declarations in that database are manual. */
  readonly neededFor?: string;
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

/** What a model whose declarations are all manual needs in a file all the same, in words. */
function manualNeeds(model: Model, output: Output, file: string | undefined): string | undefined {
  if (output === 'firestore') return undefined;
  if (output === 'indexes') {
    // An index that cannot be compiled is reported by the compiler.
    const text = collect([], () => compileIndexes(model));
    return text === undefined || text.includes('"collectionGroup"')
      ? 'the model has indexes of its own'
      : undefined;
  }
  const needs = missingAdditions(model, file && readIfPresent(file)).map(({ name, indexOn }) =>
    indexOn
      ? `${name} needs an .indexOn for ${indexOn.join(', ')}`
      : `${name} needs a rule that lets its trigger add to a count`,
  );
  return needs.join(', and ') || undefined;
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
    const isManual = isAllManual(model, database);
    const neededFor = isManual ? manualNeeds(model, output, file) : undefined;
    const used = isManual ? neededFor !== undefined : uses(model, database);
    if (file === undefined) {
      if (!used) return [];
      throw new UsageError(`${project.configFile} names no file to build. Add ${setting}.`);
    }
    const fragmentFile = fragmentFileOf(file);
    const text = readIfPresent(fragmentFile);
    const name = relative(project.root, fragmentFile);
    // A new file would lock the database, in place of rules that are kept somewhere else.
    if (isManual && !used && text === undefined && !readIfPresent(file)?.trim()) return [];
    return [
      {
        output,
        file,
        used,
        neededFor,
        fragmentFile,
        fragment: text === undefined ? undefined : { name, text },
      },
    ];
  });
}
