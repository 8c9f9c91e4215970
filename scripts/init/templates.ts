import { join } from 'node:path';
import { jsonText } from '../package/files.js';
import { ownManifest, packageRoot } from '../package/root.js';
import type { JsonObject } from '../project/json-file.js';
import { rangesOf } from './dependency.js';
import { shipped, shippedText, type Files } from './files.js';

export interface Template {
  /** Where its model lies in Firebreak's own folder, and can be loaded without an install. */
  readonly modelFile: string;
  readonly start: string;
  readonly typecheck: string;
  readonly packages: readonly string[];
  files(): Files;
}

const PACKAGES = [
  ...['firebase', 'firebase-admin', 'firebase-functions', 'firebase-tools', 'zod'],
  ...['@types/chai', '@types/mocha', '@types/node', 'chai', 'mocha', 'tsx', 'typescript'],
];

/** `--no` keeps npx from fetching the registry's package of that name, which is not ours. */
function withInstalledCommand(config: string): string {
  return config.replaceAll(
    /node (\\"\$PROJECT_DIR\/)?scripts\/bin\.js(\\")?/g,
    'npx --no -- firebreak',
  );
}

export const STARTER: Template = {
  modelFile: join(packageRoot, 'functions/src/model.ts'),
  start: 'firebreak dev --setup "node --import tsx fixtures/demo.ts" "vite web"',
  typecheck: 'tsc && tsc -p web',
  packages: [
    ...PACKAGES,
    ...['@types/react', '@types/react-dom', '@vitejs/plugin-react', 'react', 'react-dom', 'vite'],
  ],
  files: () =>
    new Map([
      ...shipped('.', ['functions/src', 'fixtures', 'web', 'test/starter/main-job.test.ts']),
      ...shipped('templates/starter'),
      ['firebase.json', withInstalledCommand(shippedText('firebase.json'))],
    ]),
};

export const MINIMAL: Template = {
  modelFile: join(packageRoot, 'templates/minimal/functions/src/model.ts'),
  start: 'firebreak dev',
  typecheck: 'tsc',
  packages: PACKAGES,
  files: () =>
    new Map([...shipped('.', ['functions/src/index.ts']), ...shipped('templates/minimal')]),
};

/** The bundle holds all else that the functions need. */
export function functionsManifest(): string {
  const manifest = JSON.parse(shippedText('functions/package.json')) as object;
  return jsonText({ ...manifest, name: 'functions' });
}

export function manifestOf(template: Template, firebreak: string): JsonObject {
  const packages = Object.entries({ ...rangesOf(template.packages), firebreak });
  const { engines, allowScripts } = ownManifest();
  return {
    private: true,
    type: 'module',
    engines,
    scripts: {
      start: template.start,
      test: 'firebreak exec --free-ports mocha',
      typecheck: template.typecheck,
      build: 'firebreak build',
      deploy: 'firebreak deploy',
    },
    allowScripts,
    devDependencies: Object.fromEntries(packages.sort(([a], [b]) => a.localeCompare(b, 'en'))),
  };
}

/** Settings files ship under other names, or npm would omit them and tools would apply them here. */
export function settingsFiles(): Files {
  return new Map([
    ['.firebaserc', jsonText({ projects: { default: 'demo-firebreak' } })],
    ['.gitignore', shippedText('templates/settings/gitignore')],
    ['.mocharc.json', shippedText('templates/settings/mocharc.json')],
    ['tsconfig.json', shippedText('templates/settings/typescript.json')],
  ]);
}
