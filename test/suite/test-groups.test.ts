import { relative } from 'node:path';
import { expect } from 'chai';
import { fastTests } from '../../scripts/npm/test-fast.js';
import { findGroups, readTotals } from '../../scripts/npm/test-groups.js';
import { scratchProject } from './scratch-project.js';

describe('npm test', () => {
  let project: ReturnType<typeof scratchProject>;
  before(() => {
    const names = [
      'app/a',
      'app/node_modules/x',
      'apple/b',
      'apple/fixtures/y',
      'starter/c',
      'google/d',
    ];
    project = scratchProject(Object.fromEntries(names.map((name) => [`test/${name}.test.ts`, ''])));
    project.write('test/apple/e.test.ts', "import { stage } from './stage.js';");
    project.write('test/apple/stage.ts', "import { start } from '../support/database-server.js';");
    project.write('test/support/database-server.ts', '');
  });
  after(() => project.remove());

  const groups = (...wanted: string[]) =>
    findGroups(project.root, wanted).map(({ name, config, files }) =>
      [name, ...[config ?? [], files].flat().map((file) => relative(project.root, file))].join(' '),
    );

  it('puts each test in the suite that it needs', () => {
    expect(groups()).to.deep.equal([
      'unit test/apple/b.test.ts',
      'databases test/apple/e.test.ts',
      'google test/google/d.test.ts',
      'starter firebase.json test/starter/c.test.ts',
      'app test/app/firebase.json test/app/a.test.ts',
    ]);
  });

  it('takes groups, folders and files, and refuses what matches nothing', () => {
    expect(groups('unit')).to.deep.equal([groups()[0]]);
    expect(groups('test/app/', 'test/starter/c.test.ts')).to.deep.equal(groups().slice(3));
    expect(() => groups('tset')).to.throw('No tests match "tset"');
  });

  it('takes a test for fast unless it, or a helper of it, imports something slow', () => {
    const files = {
      'pure.test.ts': "import { x } from '../../rules/firestore/index.js';",
      'spawns.test.ts': "import { spawn } from 'node:child_process';",
      'serves.test.ts': "import { x } from '../../emulator/realtime/index.js';",
      'builds.test.ts': "import { x } from '../../scripts/build/index.js';",
      'compiles.test.ts': "import { x } from './helper.js';",
      'helper.ts': "import ts from 'typescript';",
      '../app/in-suite.test.ts': '',
    };
    const other = scratchProject(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [`test/a/${name}`, text])),
    );
    const fast = fastTests(other.root, []).map((file) => relative(other.root, file));
    other.remove();
    expect(fast).to.deep.equal(['test/a/pure.test.ts']);
  });

  it("reads mocha's summary, and counts a crash as a failure", () => {
    const summary = '\n  5 passing (2s)\n  2 pending\n  3 failing\n';
    expect(readTotals(summary, 3)).to.deep.equal({ passed: 5, skipped: 2, failed: 3 });
    expect(readTotals('  5 passing (2s)\n', 0).failed).to.equal(0);
    expect(readTotals('  5 passing (2s)\n', 1).failed).to.equal(1);
    expect(readTotals('', 0).failed).to.equal(1);
  });
});
