import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { compileRules } from '../../rules/compile/index.js';
import { modelIn, STARTER } from '../access/models.js';
import { audit } from './rules.js';

const root = (path) => new URL(`../../${path}`, import.meta.url);
const problems = (source) =>
  audit(source, { table: false }).findings.filter(
    ({ id, severity }) => severity === 'error' || id === 'incomplete',
  );

describe('audit of generated rules', () => {
  const examples = readdirSync(root('examples')).filter((name) => /^[^.]+\.ts$/.test(name));

  for (const database of ['realtime', 'firestore']) {
    for (const file of [STARTER, ...examples.map((name) => `examples/${name}`)]) {
      it(`finds no error in ${file} on ${database}`, () => {
        expect(problems(compileRules(modelIn(file, database))[database])).to.eql([]);
      });
    }

    it(`finds no error in the test app on ${database}`, () => {
      const compiled = compileRules(modelIn('test/app/functions/src/model.ts'));
      expect(problems(compiled[database])).to.eql([]);
    });
  }

  it("finds nothing in the starter's committed files", () => {
    for (const file of ['firestore.rules', 'database.rules.json']) {
      expect(audit(readFileSync(root(file), 'utf8')).findings).to.eql([]);
    }
  });

  for (const [file, database, guard, id] of [
    ['examples/roles.ts', 'realtime', " && !newData.hasChild('role')", 'self-granted'],
    [STARTER, 'realtime', " && newData.child('user').val() === auth.uid", 'forged-owner'],
    [
      STARTER,
      'firestore',
      /\s+&& request.resource.data.owner == request.auth.uid/g,
      'forged-owner',
    ],
  ]) {
    it(`finds ${id} once a guard is cut from ${file} on ${database}`, () => {
      const source = compileRules(modelIn(file, database))[database];
      expect(audit(source).findings.map((it) => it.id)).not.to.include(id);
      expect(audit(source.replaceAll(guard, '')).findings.map((it) => it.id)).to.include(id);
    });
  }
});
