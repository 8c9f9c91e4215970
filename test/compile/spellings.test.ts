import { expect } from 'chai';
import { defineModel, firestore, members } from 'firebreak';
import { z } from 'zod';
import { compileRules } from '../../rules/compile/index.js';

/** The rules of a record that the members of any of `count` maps may read. */
function compiled(count: number) {
  const names = Array.from({ length: count }, (_, index) => `group${index}`);
  const fields = names.map((name) => [name, z.record(z.string(), z.boolean())]);
  const teams = firestore('teams/{id}', {
    schema: z.object(Object.fromEntries(fields)),
    allow: { read: names.map((name) => members(name)) },
  });
  const { warnings, firestore: text } = compileRules(defineModel({ teams }));
  const block = text.slice(text.indexOf('// teams'), text.indexOf('// violations'));
  return { codes: warnings.map(({ code }) => code), bothSpellings: block.includes('isUnescaped(') };
}

describe("both spellings of an id, near Firestore's limit on expressions", () => {
  it('are accepted where they fit', () => {
    expect(compiled(10)).to.deep.equal({ codes: [], bothSpellings: true });
  });

  it('give way to escaped keys alone, with a warning, so that the model still builds', () => {
    expect(compiled(22)).to.deep.equal({ codes: ['escaped-ids-only'], bothSpellings: false });
  });
});
