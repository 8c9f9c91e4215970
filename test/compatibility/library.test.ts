import { execFileSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { deployedFunctions } from './describe.js';
import { installedProject, released } from './installed.js';

/** The errors in these files of the project, when they are compiled with declarations. */
function typeErrors(files: string[]) {
  const root = installedProject();
  const program = ts.createProgram(
    files.map((file) => join(root, file)),
    {
      strict: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2023,
      declaration: true,
      skipLibCheck: true,
      types: [],
    },
  );
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const place =
      file &&
      `${relative(root, file.fileName)}:${file.getLineAndCharacterOfPosition(start).line + 1}`;
    return `${place}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });
}

describe('the library of version 0.1.0', () => {
  for (const [entry, names] of Object.entries(released('exports'))) {
    it(`keeps every export of ${entry}, for import and for require`, () => {
      const script = `import('${entry}').then((it) =>
        console.log(JSON.stringify([it, require('${entry}')].map(Object.keys))))`;
      const printed = execFileSync(process.execPath, ['-e', script], { cwd: installedProject() });
      const [imported, required] = JSON.parse(printed.toString());
      expect(imported).to.include.members(names);
      expect(required).to.include.members(names);
    });
  }

  // Users' own .d.ts files name `firebreak/internal/...`, as the ones in functions/emitted do. When a
  // type moves, keep its old path alive with a re-export or an entry in package.json's `exports`.
  it('type-checks code that uses every export and option, and the declarations emitted for it', () => {
    const root = installedProject();
    cpSync(join(root, 'functions'), join(root, 'commonjs'), { recursive: true });
    writeFileSync(join(root, 'commonjs/package.json'), '{ "type": "commonjs" }');
    const files = [
      'src/consumer.ts',
      'src/index.ts',
      'src/inferred.ts',
      'src/generic-helpers.ts',
      'emitted/consumer.ts',
      'emitted/model.ts',
      'emitted/internal.ts',
    ];
    const both = ['functions', 'commonjs'].flatMap((folder) => files.map((it) => join(folder, it)));
    expect(typeErrors(both)).to.deep.equal([]);
  });
});

describe('the deployed functions of version 0.1.0', () => {
  // A deploy deletes a function whose name or region has changed, and refuses a changed trigger.
  for (const [name, file] of [
    ['the starter', '../../functions/src/index.js'],
    ['a model that uses every option', './fixtures/project/functions/src/index.js'],
  ]) {
    it(`keep their names, regions and triggers in ${name}`, async () => {
      expect(deployedFunctions(await import(file))).to.include.members(released('functions')[name]);
    });
  }
});
