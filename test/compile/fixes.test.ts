/** Advice is tested by taking it: the model must then build, with no warning. */
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { ModelError } from '../../functions/toolkit/model/model-error.js';
import { compileRules } from '../../rules/compile/index.js';
import { fixCases } from './fix-cases.js';

const read = (file: string) => readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');

/** The errors of a model or, if it builds, its warnings. */
function reportsOf(declarations, fragments = {}): { code: string; text: string }[] {
  try {
    const { warnings } = compileRules(f.defineModel(declarations), fragments);
    return warnings.map(({ code, message }) => ({ code, text: message }));
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    return error.problems.map((it) => ({ code: it.code, text: new ModelError([it]).message }));
  }
}

for (const database of ['realtime', 'firestore'] as const) {
  describe(`on ${database}, the advice builds`, () => {
    for (const [says, code, bad, fixes] of fixCases(database)) {
      it(`for ${code}: ${says}`, () => {
        const reports = reportsOf(bad);
        const report = reports.find(({ text }) => text.includes(says));
        expect(report?.code, JSON.stringify(reports)).to.equal(code);
        for (const [advice, fixed] of Object.entries(fixes)) {
          expect(report.text).to.include(advice);
          expect(reportsOf(fixed), advice).to.eql([]);
        }
      });
    }
  });

  describe(`on ${database}, the build`, () => {
    const source = (path, fields, options = {}) =>
      f[database](path, { schema: z.object(fields), ...options });

    it('takes where(field, caller) on the owner field as the owner, beside PII', () => {
      const fields = { u: z.string(), other: z.string(), email: f.pii(z.string(), 'subject') };
      const reading = (name) => ({
        people: source('people/{id}', fields, {
          owner: 'u',
          allow: { read: f.where(name, f.caller) },
        }),
      });
      expect(reportsOf(reading('u'))).to.eql([]);
      expect(reportsOf(reading('other')).map(({ code }) => code)).to.eql(['pii-exposed']);
    });

    it("warns of a claim that can take a record over, unless it is an admin's", () => {
      const warns = (claim) => {
        const allow = { update: [f.owner('u'), claim] };
        return reportsOf({ docs: source('docs/{id}', { u: z.string() }, { allow }) }).length > 0;
      };
      const admins = [['admin'], ['isAdmin'], ['role', 'super_admin'], ['staff']];
      const others = [['pro'], ['admin', false], ['notAdmin'], ['role', 'user'], ['badminton']];
      expect(admins.filter((it) => warns(f.claim(...it)))).to.eql([]);
      expect(others.filter((it) => !warns(f.claim(...it)))).to.eql([]);
    });

    it('accepts a function that gives the right kind for some records, or cannot be tried', () => {
      const users = source('users/{uid}', {
        state: z.enum(['new', 'old']),
        code: z.string().regex(/^\d+$/),
        size: z.string().transform(Number),
      });
      const docs = source('docs/{id}', { by: z.string(), n: z.int().optional() });
      const values = [
        (it) => (it.state === 'new' ? 'none' : 1),
        (it) => (/^\d+$/.test(it.code) ? 1 : 'none'),
        (it) => it.size,
        (it) => it.missing.length,
      ];
      for (const value of values) {
        const n = f.derivedField(docs, 'n', f.join(users, { by: 'by', value }));
        expect(reportsOf({ users, docs, n }), String(value)).to.eql([]);
      }
    });

    it('gives a code to a bad fragment, and to a limit of the platform', () => {
      const docs = source('docs/{id}', {});
      const fragments = { [database]: { name: 'old', text: 'nonsense' } };
      expect(reportsOf({ docs }, fragments).map(({ code }) => code)).to.eql(['invalid-fragment']);
      const state = z.enum(Array.from({ length: 20 }, (_, it) => `${it}`.padEnd(60_000, 'x')));
      const large = source('docs/{id}', { state }, { allow: { create: f.anyone() } });
      expect(reportsOf({ large }).map(({ code }) => code)).to.eql(['platform-limit']);
    });
  });
}

describe('the codes of errors and warnings', () => {
  const codesIn = (file: string, type: string) =>
    new RegExp(`type ${type} =([^;]+);`).exec(read(file))[1].match(/[a-z]+(-[a-z]+)+/g);
  const errors = codesIn('functions/toolkit/model/model-error.ts', 'ProblemCode');
  const warnings = codesIn('rules/compile/checks/warnings.ts', 'WarningCode');

  it('are all in the manual', () => {
    for (const code of errors) expect(read('docs/errors.md')).to.include(`| \`${code}\``);
    for (const code of warnings) expect(read('docs/errors.md')).to.include(`| \`${code}\``);
  });

  it('each have a case whose advice is applied', () => {
    const applied = fixCases('realtime').map(([, code]) => code);
    expect([...errors, ...warnings].filter((it) => !applied.includes(it))).to.eql([
      'platform-limit',
      'invalid-fragment',
      'invalid-model',
      // The build reports this one, about hand-written rules.
      'unchecked-rule',
      // These arise only on Firestore.
      'escaped-ids-only',
      'expression-limit',
      'failing-call',
    ]);
  });
});
