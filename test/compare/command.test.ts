import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { Command } from 'commander';
import { describeBuild } from '../../scripts/build/report.js';
import { configure } from '../../scripts/commands/diff.js';
import { UsageError } from '../../scripts/usage-error.js';
import { allows, firestore, realtime } from '../audit/rules.js';
import { scratchBuild } from '../build/scratch-build.js';
import { scratchProject } from '../suite/scratch-project.js';

const OWN = firestore('match /a/{id} { allow get: if me(id); }');
const OPEN = firestore('match /a/{id} { allow get: if signedIn(); }');

describe('firebreak diff', () => {
  let project: ReturnType<typeof scratchProject>;
  const at = (file) => join(project.root, file);
  before(() => {
    project = scratchProject({
      'firebase.json': JSON.stringify({
        firestore: { rules: 'rules/app.rules' },
        database: { rules: 'tree.json' },
      }),
      'rules/app.rules': OWN,
      'own.rules': OWN,
      'broken.rules': firestore('match /a/{id} { allow get: if ; }'),
    });
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...args], {
        cwd: project.root,
        stdio: 'pipe',
      });
    git('init');
    git('add', 'rules');
    git('commit', '--no-gpg-sign', '-m', 'Add rules');
    project.write('rules/app.rules', OPEN);
    project.write('tree.json', realtime({ menu: { '.read': true } }));
  });
  after(() => project.remove());

  function run(...words) {
    const { log } = console;
    let output = '';
    console.log = (text) => (output += text);
    try {
      const command = new Command();
      configure(command);
      command.parse(
        words.map((it) => (it.includes('.') ? at(it) : it)),
        { from: 'user' },
      );
      return { status: process.exitCode ?? 0, output };
    } finally {
      console.log = log;
      process.exitCode = undefined;
    }
  }

  it('exits with 0 if nothing changed', () => {
    expect(run('own.rules', 'own.rules')).to.eql({
      status: 0,
      output: "No change in anyone's access.",
    });
  });

  it('prints a change in words, or as JSON with a witness', () => {
    expect(run('own.rules', 'rules/app.rules').output).to.include(
      'gained: get /a/{id}, for any signed-in user',
    );
    const { status, output } = run('own.rules', 'rules/app.rules', '--json');
    const { changes, undecided } = JSON.parse(output);
    expect({ status, undecided }).to.eql({ status: 1, undecided: [] });
    expect([OWN, OPEN].map((it) => allows(it, changes[0].witness))).to.eql([false, true]);
  });

  it('compares with a commit, in which a missing file allows nothing', () => {
    const { changes } = JSON.parse(
      run('--git', 'HEAD', '--config', 'firebase.json', '--json').output,
    );
    expect(changes.map(({ kind, path }) => `${kind} ${path}`)).to.eql([
      'gained /a/{id}',
      'gained /menu',
    ]);
    expect(changes[0].file).to.match(/app\.rules$/);
  });

  for (const [words, message] of [
    [['own.rules'], 'Give two rules files'],
    [['own.rules', 'tree.json'], 'different kinds of database'],
    [['broken.rules', 'own.rules'], 'broken.rules: line 4'],
    [['own.rules', 'absent.rules'], 'Cannot read'],
    [['--git', 'nowhere', 'own.rules'], 'git cannot read'],
  ] as const) {
    it(`refuses ${words.join(' ')}`, () => {
      expect(() => run(...words)).to.throw(UsageError, message);
    });
  }
});

describe('a build that replaces rules', () => {
  const app = scratchBuild('firestore');
  const readBy = (grant) =>
    app.model(`const items = source('items/{id}', { schema: z.object({ by: z.string() }), allow: { read: ${grant} } });
      export const model = f.defineModel({ items });`);

  it('prints the gains and losses, and nothing when there is no change', async () => {
    readBy("f.owner('by')");
    expect(await app.build()).to.not.have.property('access');
    expect(await app.build({ check: true })).to.not.have.property('access');
    readBy('f.signedIn()');
    expect(describeBuild(await app.build(), '')).to.include(
      'gained: get /items/{id}, for any signed-in user',
    );
  });
});
