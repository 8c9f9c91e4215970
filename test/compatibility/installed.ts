/** A project written against version 0.1.0, with today's Firebreak built and installed in it. */
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildDist } from '../../scripts/package/dist.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
let folder: string | undefined;

/** The project's folder. It is made on the first call, and removed when the process ends. */
export function installedProject(): string {
  if (folder) return folder;
  const parent = realpathSync(mkdtempSync(join(tmpdir(), 'compatibility-')));
  process.on('exit', () => rmSync(parent, { recursive: true, force: true }));
  symlinkSync(here('../../node_modules'), join(parent, 'node_modules'));
  const project = join(parent, 'project');
  cpSync(here('fixtures/project'), project, { recursive: true });

  const installed = join(project, 'node_modules/firebreak');
  const { files } = JSON.parse(readFileSync(here('../../package.json'), 'utf8'));
  for (const path of ['package.json', ...files]) {
    if (path === 'dist' || !existsSync(here(`../../${path}`))) continue;
    cpSync(here(`../../${path}`), join(installed, path), { recursive: true });
  }
  buildDist(join(installed, 'dist'));
  return (folder = project);
}

/** What version 0.1.0 gave, from `fixtures/NAME.json`. Never edit those files to pass a test. */
export function released(name: string) {
  return JSON.parse(readFileSync(here(`fixtures/${name}.json`), 'utf8'));
}
