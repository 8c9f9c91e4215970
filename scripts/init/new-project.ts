import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { compileRules } from '../../rules/compile/index.js';
import { jsonText, writeFile } from '../package/files.js';
import { packageRoot } from '../package/root.js';
import { packSelf } from '../package/tarball.js';
import { loadModel } from '../project/index.js';
import { readJsonObject, type JsonObject } from '../project/json-file.js';
import { section } from '../project/project.js';
import { UsageError } from '../usage-error.js';
import { gitUrl, tarballPath } from './dependency.js';
import { addFiles, isTaken, type Files } from './files.js';
import type { Outcome } from './outcome.js';
import { functionsManifest, manifestOf, settingsFiles, type Template } from './templates.js';

/** A hosted repository often starts with these. The user's own are kept. */
const OPTIONAL = ['README.md', '.gitignore'];

/** The package.json, if `npm install` made it for Firebreak alone, perhaps after `npm init`. */
function bareManifest(file: string): JsonObject | undefined {
  if (!existsSync(file)) return undefined;
  const manifest = readJsonObject(file);
  const names = Object.keys(manifest)
    .filter((key) => /dependencies$/i.test(key))
    .flatMap((key) => Object.keys(section(manifest, key)));
  const scripts = Object.values(section(manifest, 'scripts'));
  const unscripted = scripts.every((it) => String(it).includes('no test specified'));
  return names.join() === 'firebreak' && unscripted ? manifest : undefined;
}

async function rulesOf({ modelFile }: Template, config: string): Promise<Files> {
  const compiled = compileRules(await loadModel({ root: packageRoot, modelFile }), {});
  const all = [
    ['database.rules.json', compiled.realtime],
    ['firestore.rules', compiled.firestore],
    ['firestore.indexes.json', compiled.indexes],
  ] as const;
  return new Map(all.filter(([file]) => config.includes(`"${file}"`)));
}

function packageName(root: string): string {
  const words = basename(root)
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ['app'];
  const name = words.join('-');
  return name === 'firebreak' ? 'firebreak-app' : name;
}

/** Writes nothing if a file that the project needs is in the way. */
export async function createProject(root: string, template: Template): Promise<Outcome> {
  const own = template.files();
  const url = gitUrl();
  const files: Files = new Map([
    ...own,
    ...settingsFiles(),
    ...(await rulesOf(template, String(own.get('firebase.json')))),
    ['functions/package.json', functionsManifest()],
  ]);

  const manifestFile = join(root, 'package.json');
  const old = bareManifest(manifestFile);
  const needed = [
    ...(old ? [] : ['package.json']),
    ...files.keys(),
    ...(url ? [] : [tarballPath()]),
  ];
  const kept = needed.filter((path) => isTaken(join(root, path)));
  const clashes = kept.filter((path) => !OPTIONAL.includes(path));
  if (clashes.length > 0) {
    throw new UsageError(
      `${root} already has ${clashes.join(', ')}, so nothing was written. ` +
        'Name a new folder, or one with a firebase.json to add a model to.',
    );
  }
  for (const path of kept) files.delete(path);
  if (!url) files.set(tarballPath(), await packSelf());
  addFiles(root, files);
  const manifest = manifestOf(template, url ?? `file:${tarballPath()}`);
  writeFile(
    manifestFile,
    jsonText({ name: packageName(root), ...old, dependencies: undefined, ...manifest }),
  );

  const ignore = 'Add node_modules/, functions/lib/ and *.local to your .gitignore.';
  return {
    added: [...files.keys(), 'package.json'].sort(),
    kept,
    next: [...(kept.includes('.gitignore') ? [ignore] : []), 'npm install', 'npm start'],
  };
}
