import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { installedProject } from '../compatibility/installed.js';

describe('the inspector in the installed package', function () {
  this.timeout(300_000);
  const folder = () => join(installedProject(), 'node_modules/firebreak/dist/inspector');

  it('holds its page as a bundle, and imports no library of the page', () => {
    expect(readdirSync(join(folder(), 'page'))).to.have.members([
      'icon.svg',
      'index.html',
      'main.css',
      'main.js',
    ]);
    const imported = readdirSync(folder(), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.js'))
      .flatMap((name) => [
        ...readFileSync(join(folder(), name), 'utf8').matchAll(/^import .* from "([^.].*)";$/gm),
      ])
      .map(([, name]) => name);
    expect([...new Set(imported.filter((name) => !name.startsWith('node:')))]).to.eql(['zod']);
  });

  it('serves that bundle', async () => {
    const { serveInspector } = await import(pathToFileURL(join(folder(), 'server.js')).href);
    const server = await serveInspector({ projectId: 'demo-packed', hosts: {}, google: {} });
    try {
      const text = async (path: string) => (await fetch(`http://${server.host}${path}`)).text();
      expect(await text('/')).to.include('src="/main.js"');
      expect(await text('/main.js')).to.include('Diagram of the model');
      expect(await text('/main.css')).to.include('.fan-out');
    } finally {
      server.close();
    }
  });
});
