import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Command } from 'commander';
import { fieldsOf, requirementsOf, usageOf } from './describe.js';
import { installedProject, released } from './installed.js';

function firebreak(...words: string[]) {
  const cwd = installedProject();
  const bin = join(cwd, 'node_modules/firebreak/scripts/bin.js');
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...words], {
    cwd,
    encoding: 'utf8',
  });
  expect(status, stderr).to.equal(0);
  return stdout;
}

describe('the commands of version 0.1.0', () => {
  const commands = released('commands');

  it('are all there', () => {
    const listed = firebreak('--help').match(/(?<=^ {2})\w+/gm);
    expect(listed).to.include.members(Object.keys(commands));
  });

  for (const [name, { usage, requirements }] of Object.entries(commands)) {
    it(`${name} takes the same arguments and flags, and requires no more`, async () => {
      const command = new Command(name);
      (await import(`../../scripts/commands/${name}.js`)).configure(command);
      const now = usageOf(command);
      expect(
        usage.filter((it) => !now.includes(it)),
        'no longer taken',
      ).to.deep.equal([]);
      expect(requirements).to.include.members(requirementsOf(command));
    });
  }
});

/** A cost in `plan` names only the quantities that it grows with, so a cheaper one names fewer. */
const inEitherFormula = (field: string) =>
  field.replace(/^(\.costs\[\])\.(reads|writes)\./, '$1.*.');

describe('the JSON reports and HTTP routes of version 0.1.0', () => {
  let answers;
  before(() => {
    firebreak('exec', '--backend', 'embedded', '--free-ports', 'node session.mjs');
    answers = JSON.parse(readFileSync(join(installedProject(), 'answers.json'), 'utf8'));
  });

  for (const [name, { status, fields }] of Object.entries(released('answers'))) {
    it(`${name}: has the same status, and every field with its type`, () => {
      const now = fieldsOf(answers[name].body).map(inEitherFormula);
      expect(answers[name].status, JSON.stringify(answers[name].body)).to.equal(status);
      expect(
        fields.map(inEitherFormula).filter((it) => !now.includes(it)),
        'lost fields',
      ).to.deep.equal([]);
    });
  }
});
