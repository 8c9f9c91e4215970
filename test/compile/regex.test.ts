import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';
import { judgeOf } from './judges.js';

const PATTERNS = Number(process.env.FIREBREAK_RULES_PATTERNS ?? 300);

const ATOMS = [
  'a',
  'b',
  '.',
  '\\.',
  '\\d',
  '\\w',
  '\\s',
  '[^a]',
  '[a-c-]',
  '\\/',
  "'",
  '\\\\',
  'é',
  '\\b',
  '(?!a)',
  '^',
  '$',
];
const REPEATS = ['', '', '', '*', '+', '?', '{2}', '{1,2}', '+?'];
const LETTERS = ['a', 'a', 'b', 'A', '1', '.', '-', '/', "'", '\\', ' ', '\n', 'é', '😀'];

const joined = (parts: fc.Arbitrary<string>, minLength: number, separator = '') =>
  fc.array(parts, { minLength, maxLength: 3 }).map((it) => it.join(separator));
const repeated = (atom: fc.Arbitrary<string>) =>
  fc
    .tuple(atom, fc.constantFrom(...REPEATS))
    .map(([it, repeat]) => (/^(\\b|\(\?|\^|\$)/.test(it) ? it : it + repeat));
const simple = repeated(fc.constantFrom(...ATOMS));
const group = repeated(joined(joined(simple, 1), 1, '|').map((it) => `(${it})`));
const regexes = fc
  .tuple(
    fc.constantFrom('^', '^', ''),
    joined(fc.oneof(simple, simple, group), 1),
    fc.constantFrom('$', '$', ''),
    fc.constantFrom('', '', 'i', 's', 'u'),
  )
  .map(([start, body, end, flags]) => new RegExp(start + body + end, flags));
const texts = fc.array(joined(fc.constantFrom(...LETTERS), 0), { minLength: 25, maxLength: 25 });

describe('a pattern in rules', () => {
  for (const database of DATABASES) {
    it(`refuses on ${database} nothing that JavaScript matches, and all else unless it is listed`, () => {
      const seen = { exact: 0, matched: 0 };
      const agrees = (regex: RegExp, samples: string[]) => {
        const schema = z.object({ text: z.string().regex(regex) });
        const source = f[database]('docs/{id}', { schema, allow: { create: f.anyone() } });
        const compiled = compileRules(f.defineModel({ source }));
        const judge = judgeOf(database, compiled[database]);
        const exact = compiled.enforcement[0].trigger.length === 0;
        seen.exact += Number(exact);
        for (const text of samples.filter((it) => exact || regex.test(it))) {
          const { allowed } = judge({
            user: null,
            world: {},
            writes: [{ set: 'docs/d1', to: { text } }],
          });
          expect(allowed, JSON.stringify(text)).to.equal(regex.test(text));
          seen.matched += Number(allowed);
        }
      };
      fc.assert(fc.property(regexes, texts, agrees), { seed: 4, numRuns: PATTERNS });
      expect(seen.exact, 'patterns held exactly').to.be.above(PATTERNS / 6);
      expect(seen.matched, 'texts matched').to.be.above((PATTERNS * 5) / 3);
    });
  }
});
