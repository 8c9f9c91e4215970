import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { wrongImports } from './directions.js';

const inRoot = (path: string) => new URL(`../../${path}`, import.meta.url);

describe('import directions', () => {
  it('hold in every source file', () => {
    const files = [
      'functions/toolkit',
      'functions/src',
      'rules',
      'emulator',
      'inspector',
      'examples',
    ]
      .filter((folder) => existsSync(inRoot(folder)))
      .flatMap((folder) =>
        readdirSync(inRoot(folder), { recursive: true, encoding: 'utf8' }).map(
          (name) => `${folder}/${name.replaceAll('\\', '/')}`,
        ),
      )
      .filter((file) => /\.tsx?$/.test(file) && !file.includes('/node_modules/'));
    expect(files).to.include('functions/toolkit/index.ts');
    const wrong = files.flatMap((file) => wrongImports(file, readFileSync(inRoot(file), 'utf8')));
    expect(wrong, wrong.join('\n')).to.be.empty;
  });

  for (const [file, text] of [
    ['functions/toolkit/model/a.ts', "import type { App } from 'firebase-admin/app';"],
    ['functions/toolkit/model/a.ts', "import { isValidIBAN } from 'ibantools';"],
    ['functions/toolkit/derive/a.ts', "const fs = await import('node:fs');"],
    ['functions/toolkit/privacy/a.ts', "export * from '../stores/realtime.js';"],
    ['functions/toolkit/engine/a.ts', "import { value } from '../stores/store.js';"],
    ['functions/toolkit/engine/a.ts', "import type { T } from '../stores/firestore.js';"],
    ['functions/toolkit/engine/a.ts', "import type { View } from '../features/view/view.js';"],
    ['functions/toolkit/maintenance/a.ts', "import '../features/total/count.js';"],
    ['rules/a.ts', "import '../functions/toolkit/features/total/count.js';"],
    ['functions/toolkit/client.ts', "import './index.js';"],
    ['functions/toolkit/triggers/a.ts', "import '../../../rules/request.js';"],
    ['rules/a.ts', "import '../functions/toolkit/derive/clean.js';"],
    ['rules/a.ts', "import 'firebreak';"],
    ['emulator/a.ts', "import '../rules/compile/index.js';"],
    ['emulator/a.ts', "import '../scripts/usage-error.js';"],
    ['inspector/a.ts', "import 'react';"],
    ['inspector/a.ts', "import '../scripts/plan/index.js';"],
    ['inspector/page/a.tsx', "import '../http.js';"],
    ['functions/toolkit/triggers/a.ts', "import '../../../inspector/server.js';"],
    ['functions/src/a.ts', "import '../toolkit/index.js';"],
    ['examples/a.ts', "import 'firebase-functions';"],
  ]) {
    it(`refuse, in ${file}: ${text}`, () => {
      expect(wrongImports(file, text)).to.have.length(1);
    });
  }

  it("let the engine use the store's types", () => {
    const text = "import type { Store } from '../stores/store.js';";
    expect(wrongImports('functions/toolkit/engine/a.ts', text)).to.be.empty;
  });
});
