import { expect } from 'chai';
import { defineModel, firestore as source, owner, self } from 'firebreak';
import { z } from 'zod';
import { compileRules } from '../../rules/compile/index.js';
import { parseFirestoreRules } from '../../rules/firestore/index.js';
import { RESERVED_VARIABLES } from '../../rules/firestore/syntax/reserved.js';
import { firestore } from '../audit/rules.js';
import { googleHost, restClient, succeeded } from './rest-client.js';

const WORDS = [...RESERVED_VARIABLES, ...'and const list path read string this void'.split(' ')];
const USES = {
  field: (word) => `match /a/{id} { allow get: if resource.data.${word} is string; }`,
  wildcard: (word) => `match /a/{${word}} { allow get: if true; }`,
  parameter: (word) => `function f(${word}) { return true; }`,
  binding: (word) => `function f() { let ${word} = 1; return true; }`,
  function: (word) => `function ${word}() { return true; }`,
};

function passesCheck(text) {
  try {
    return Boolean(parseFirestoreRules(text));
  } catch {
    return false;
  }
}

describe("reserved words, beside Google's emulator", () => {
  const load = (text) => restClient(googleHost(), 'demo-reserved-words').loadRules(text);

  for (const [use, body] of Object.entries(USES)) {
    it(`are refused as the name of a ${use} just where Google refuses them`, async () => {
      const [theirs, ours] = [[], WORDS.filter((it) => !passesCheck(firestore(body(it))))];
      for (const word of WORDS) {
        if ((await load(firestore(body(word)))).code !== 'OK') theirs.push(word);
      }
      expect(ours).to.deep.equal(theirs).and.include('service');
    }).timeout(60_000);
  }

  it('can name the fields and path parameters of a model', async () => {
    for (const word of WORDS) {
      const nested = z.object({ [word]: z.string().max(5) });
      const byField = source(`${word}/{id}`, {
        schema: z.object({ [word]: z.string(), nested }),
        allow: { list: owner(word), create: owner(word), update: owner(word) },
      });
      // The name of a path parameter cannot have an underscore.
      const param = word.replace('_', '');
      const byParam = source(`people/{${param}}`, {
        schema: nested,
        allow: { read: self(param), create: self(param) },
      });
      await succeeded(load(compileRules(defineModel({ byField, byParam })).firestore));
    }
  }).timeout(60_000);
});
