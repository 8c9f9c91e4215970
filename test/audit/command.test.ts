import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Command } from 'commander';
import { configure } from '../../scripts/commands/audit.js';
import { UsageError } from '../../scripts/usage-error.js';
import { firebreak, scratchProject } from '../suite/scratch-project.js';
import { firestore, realtime } from './rules.js';

const LEAKY = firestore('match /wall/{id} {\n  allow read, write: if true; // \u001b[2J\n}');
const SOUND = firestore('match /wall/{id} { allow read; }');
const SAVED = `// Rules, é
{ "rules": { /* all of it */
  ".read": "auth != null
            || true",
} }`;

describe('firebreak audit', () => {
  let project: ReturnType<typeof scratchProject>;
  const at = (file) => join(project.root, file);
  before(() => {
    project = scratchProject({
      'firebase.json': JSON.stringify({
        firestore: { rules: 'leaky.rules' },
        database: [{ rules: 'one.json' }, { rules: 'two.json' }],
      }),
      'leaky.rules': LEAKY,
      'sound.rules': SOUND,
      'one.json': realtime({ menu: { '.read': true } }),
      'two.json': SAVED,
    });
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
        words.map((word) => (word.startsWith('--') ? word : at(word))),
        { from: 'user' },
      );
      return { status: process.exitCode ?? 0, output };
    } finally {
      console.log = log;
      process.exitCode = undefined;
    }
  }

  it('finds every file through firebase.json, with witnesses that explain replays', async () => {
    const audit = firebreak(project.root, ['audit', '--json']);
    expect(await audit.status).to.equal(1);
    const { findings, access } = JSON.parse(audit.stdout);
    expect(findings.map(({ file, line, id }) => [file, line, id])).to.eql([
      ['leaky.rules', 5, 'open-write'],
      ['two.json', 3, 'open-database'],
    ]);
    expect(access.map(({ file }) => file)).to.eql(['leaky.rules', 'one.json', 'two.json']);

    const explain = firebreak(project.root, [
      'explain',
      '--rules',
      'leaky.rules',
      '--request',
      '-',
      '--json',
    ]);
    explain.child.stdin.end(JSON.stringify([findings[0].witness, { method: 'get', path: 'a/b' }]));
    expect(await explain.status).to.equal(1);
    expect(JSON.parse(explain.stdout).map(({ allowed }) => allowed)).to.eql([true, false]);
  });

  it('quotes the source, with nothing that steers a terminal', () => {
    const { output } = run('leaky.rules');
    expect(output).to.include('leaky.rules:5:3: error open-write at /wall/{id}');
    expect(output).to.include('> 5 | allow read, write: if true; // \\u001b[2J');
    expect(output)
      .to.match(/\/wall\/\{id\}( +signed out){5}\n/)
      .and.include('1 error, 0 warnings.');
  });

  it('exits with 0 where there is no error', () => {
    expect(run('sound.rules', 'one.json').status).to.equal(0);
  });

  it('prints SARIF, in which an ignored finding is suppressed', () => {
    project.write(
      'a b.rules',
      LEAKY.replace('// \u001b[2J', '// firebreak-ignore open-write: a wall'),
    );
    const { version, runs } = JSON.parse(run('leaky.rules', 'a b.rules', '--sarif').output);
    const [open, ignored] = runs[0].results;
    expect(version).to.equal('2.1.0');
    expect(runs[0].tool.driver.rules.map(({ id }) => id)).to.include(open.ruleId);
    expect(open).to.include({ level: 'error' }).and.not.have.property('suppressions');
    expect(open.locations[0].physicalLocation.region).to.eql({ startLine: 5, startColumn: 3 });
    expect(ignored.locations[0].physicalLocation.artifactLocation.uri).to.match(/a%20b\.rules$/);
    expect(ignored.suppressions).to.eql([{ kind: 'inSource', justification: 'a wall' }]);
  });

  it('takes --format for the released --json and --sarif', () => {
    for (const format of ['json', 'sarif']) {
      expect(run('leaky.rules', `--format=${format}`)).to.eql(run('leaky.rules', `--${format}`));
    }
  });

  const MIXED = firestore(`match /a/{id} { allow update: if me(resource.data.owner); }
    match /b/{id} { allow update: if me(resource.data.author); }
    match /c/{id} { allow get: if exists(/databases/$(database)/documents/d/$(id)) || id == 'x'; }
    match /wall/{id} { allow read, write; }`);

  it('prints the worst cause first, with its repeats under it, and advice only if asked', () => {
    project.write('mixed.rules', MIXED);
    const headings = (output) => [...output.matchAll(/:\d+: (\w+ [\w-]+) at/g)].map((it) => it[1]);
    const { output } = run('mixed.rules');
    expect(headings(output)).to.eql(['error open-write', 'warning forged-owner']);
    expect(output).to.include('also: line 5, /b/{id}');
    expect(output).to.include('1 error, 1 warning. --advice shows 1 note');
    expect(headings(run('mixed.rules', '--advice').output).at(-1)).to.equal('advice early-lookup');
    const { findings } = JSON.parse(run('mixed.rules', '--json').output);
    expect(findings.map(({ line, group }) => [line, group])).to.eql([
      [7, 1],
      [4, 2],
      [5, 2],
      [6, 3],
    ]);
  });

  it('prints one GitHub annotation for each cause, which no name can break out of', () => {
    project.write('a,b.json', realtime({ 'x%0A::error::y': { '.read': true, '.write': true } }));
    project.write('mixed.rules', MIXED);
    const { status, output } = run('mixed.rules', 'a,b.json', '--format=github');
    const [error, warning, named, summary, ...rest] = output.split('\n');
    expect([status, rest]).to.eql([1, []]);
    expect(error).to.match(/^::error file=\S*mixed.rules,line=7,col=\d+,title=open-write at /);
    expect(warning).to.match(/^::warning .*%0AAlso on line 5/);
    expect(named).to.include('a%2Cb.json,').and.include('at /x%250A%3A%3Aerror%3A%3Ay::Anyone');
    expect(summary).to.include('2 errors, 1 warning.');
  });

  it('compares with earlier rules for the same database', () => {
    const { opened } = JSON.parse(
      run('firebase.json', '--against', 'sound.rules', '--json').output,
    );
    expect(opened.map(({ method }) => method)).to.eql(['create', 'update', 'delete']);
    expect(run('sound.rules', '--against', 'leaky.rules').output).to.include(
      'No request was found',
    );
    expect(() => run('one.json', '--against', 'sound.rules')).to.throw(UsageError, 'same kind');
  });

  for (const [form, encode] of Object.entries({
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    'a byte-order mark': (text) => `\uFEFF${text}`,
    'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
    'Latin-1': (text) => Buffer.from(text, 'latin1'),
    'no semicolons': (text) => text.replaceAll(';', ''),
  })) {
    it(`reads files with ${form}`, () => {
      for (const file of ['leaky.rules', 'two.json']) {
        writeFileSync(at('saved'), encode(readFileSync(at(file), 'utf8')));
        expect(run('saved', '--json').output.replaceAll('saved', file)).to.equal(
          run(file, '--json').output,
        );
      }
    });
  }

  it('warns of a key that is not UTF-8', () => {
    writeFileSync(at('saved'), Buffer.from(realtime({ café: { '.read': true } }), 'latin1'));
    expect(run('saved').output)
      .to.include('saved:3:1: warning')
      .and.include('Save the file as UTF-8');
  });

  for (const [name, text, message] of [
    [
      'broken Firestore rules',
      firestore('match /a/{id} { allow read: if (; }'),
      'bad: line 4, column 33',
    ],
    ['broken JSON', '{"rules": {\n  ".read": true\n  ".write": true}}', 'bad: line 3, column 3'],
    ['an empty file', '', 'bad: line 1, column 1'],
    ['a file of 5 MiB', ' '.repeat(5 * 2 ** 20), 'limit of 4 MiB'],
    ['deep nesting', `{"rules":${'{"a":'.repeat(10_000)}`, 'more than 64 levels'],
  ]) {
    it(`refuses ${name}`, () => {
      project.write('bad', text);
      expect(() => run('bad')).to.throw(UsageError, message);
    });
  }
});
