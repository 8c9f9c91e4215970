import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import * as firebreak from 'firebreak';
import * as zod from 'zod';
import { auditRules } from '../../rules/audit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { describeFindings } from '../../scripts/audit/terminal.js';
import { rigFor } from '../engine/rig.js';

const README = readFileSync(new URL('../../README.md', import.meta.url), 'utf8');

/** The code block whose opening line ends in `name`. */
function block(name: string) {
  const match = new RegExp(`^\`\`\`\\w+ ${name}\\n([^]*?)^\`\`\`$`, 'm').exec(README);
  if (!match) throw new Error(`README.md has no block named "${name}".`);
  return match[1];
}

/** Runs the README's own code. */
function readmeModel() {
  const { code } = transformSync(block('model'), { loader: 'ts', format: 'cjs' });
  const module = { exports: { model: undefined } };
  new Function('module', 'require', code)(module, (name) => ({ firebreak, zod })[name]);
  return module.exports.model;
}

/** Indentation aside, the excerpt must be the output's own text, with `...` for what it skips. */
function expectExcerpt(excerpt: string, output: string) {
  const flat = (text: string) => text.replace(/^ +/gm, '').trim();
  let rest = flat(output);
  for (const part of excerpt.split('...').map(flat)) {
    expect(rest, 'README.md shows text that is not in the real output').to.include(part);
    rest = rest.slice(rest.indexOf(part) + part.length);
  }
}

describe("the README's examples", () => {
  it('show the data that the trigger leaves', async () => {
    const [written, ...afterwards] = [...block('data').matchAll(/(\S+) +(\{.*\})$/gm)].map(
      ([, path, json]) => [path, JSON.parse(json)],
    );
    const rig = rigFor(readmeModel(), 'firestore');
    await rig.write(written[0], written[1]);
    expect([...rig.rows]).to.deep.equal(afterwards);
  });

  it('show the rules that the model compiles to, with no warning', () => {
    const { firestore, warnings } = compileRules(readmeModel());
    expectExcerpt(block('rules'), firestore);
    expect(warnings).to.deep.equal([]);
  });

  it('show what the audit prints', () => {
    const rules = block('leaky');
    const printed = describeFindings('firestore.rules', rules, auditRules(rules).findings);
    expectExcerpt(block('audit'), printed.join('\n'));
  });
});
