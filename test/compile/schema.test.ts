/** Rules admit what the trigger can repair, and `build` lists whatever else they admit. */
import { inspect } from 'node:util';
import { expect } from 'chai';
import { z } from 'zod';
import { clean } from '../../functions/toolkit/derive/clean.js';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';
import { isData, stored } from './ask.js';
import { judgeOf } from './judges.js';

const text = z.string();
const tagged = (kind: string, fields: object) => z.object({ kind: z.literal(kind), ...fields });

/** Each schema, with the databases on which it leaves a check to the trigger. */
const SCHEMAS: [z.ZodType, ('realtime' | 'firestore' | 'both')?][] = [
  [text],
  [text.min(1)],
  [text.min(2).max(3), 'realtime'],
  [text.length(2), 'realtime'],
  [
    text
      .regex(/^[a-c]+$/)
      .min(2)
      .max(3),
  ],
  [text.startsWith('a').endsWith('c'), 'realtime'],
  [text.includes('b')],
  [text.regex(/(?<=a)b/), 'both'],
  [z.email()],
  [z.uuid()],
  [z.iso.date()],
  [z.url(), 'both'],
  [text.trim()],
  [text.trim().min(1).max(2), 'both'],
  [text.toLowerCase().regex(/^[a-z]+$/), 'both'],
  [text.refine((it) => it !== 'a'), 'both'],
  [text.default('a')],
  [text.max(1).catch('')],
  [text.nullable()],
  [text.nullish()],
  [z.coerce.string()],
  [z.coerce.number().max(5), 'both'],
  [z.coerce.boolean()],
  [z.preprocess((it) => (it === 1 ? 'a' : it), text), 'both'],
  [z.number()],
  [z.number().gt(0).lte(1.5)],
  [z.number().overwrite((it) => Math.min(it, 1))],
  [z.number().multipleOf(2), 'both'],
  [z.number().max(1e30)],
  [z.number().gt(1e-7).lt(1e21)],
  [
    z
      .number()
      .min(-(2 ** 63))
      .max(2 ** 62),
  ],
  [z.number().max(Infinity), 'both'],
  [z.literal([1e-7, 1e19, 1e21])],
  [text.max(1e21), 'both'],
  [text.max(Infinity), 'both'],
  [z.array(z.enum(['a', 'b'])).max(1e21), 'both'],
  [z.int().nonnegative()],
  [z.int32(), 'both'],
  [z.boolean()],
  [z.date()],
  [z.literal([1, "it's \\"])],
  [z.enum(['a', 'b']).optional()],
  [z.union([z.int(), text.min(1), z.null()])],
  [z.unknown()],
  [
    z
      .array(z.enum(['a', 'b']))
      .min(2)
      .max(3),
  ],
  [z.array(z.number()).max(5).nullable(), 'firestore'],
  [z.array(text), 'both'],
  [z.array(text.catch('')).max(5)],
  [z.tuple([text, text]), 'both'],
  [z.record(text, z.boolean())],
  [z.record(text, z.int()), 'firestore'],
  [z.record(text.max(1), z.literal(1)), 'both'],
  [z.record(z.enum(['a', 'b']), z.literal(1)), 'both'],
  [z.strictObject({ a: z.int(), b: text.optional() })],
  [z.strictObject({ a: z.int(), b: text.default('') }).optional()],
  [z.looseObject({ a: z.int() })],
  [z.object({ a: z.int() }).catchall(text), 'firestore'],
  [z.strictObject({ a: z.int() }).refine(({ a }) => a > 1), 'both'],
  [z.discriminatedUnion('kind', [tagged('a', { a: z.int() }).strict(), tagged('b', {}).strict()])],
  [f.redacted(text.min(1))],
  [f.pii(z.int(), 'subject')],
];

const VALUES = [
  ...[undefined, null, true, false, 0, 1, -1, 1.5, 2, 7, 2 ** 31, 2 ** 53, 1e31, new Date(5)],
  ...[1e-7, 1.1e-7, 2 ** 62, 2 ** 62 + 1024, -(2 ** 63), -1e19, 1e19, 1e21, 1e30],
  ...['', ' ', 'a', 'A', 'b', ' a ', 'ab', 'abc', 'abcc', 'a\nc', 'abc\n', '3', "it's \\"],
  ...['é', 'éééé', '😀', '😀😀', '😀😀😀😀', 'a@example.com', 'a..b@example.com'],
  ...['2027-02-28', '2027-02-30', 'https://example.com', '9b2c1f1e-5a7d-4c3b-8e21-0123456789ab'],
  ...[[], ['a'], ['a', 'b'], ['a', 'c'], ['a', 'a', 'a', 'a'], [1, 2.5], [{ a: 1 }]],
  ...[{}, { a: 1 }, { a: 2, b: 'x' }, { a: 1, b: 1 }, { a: true }, { long: 1 }, { a: { a: 1 } }],
  ...[{ kind: 'a', a: 1 }, { kind: 'a' }, { kind: 'b' }, { kind: 'b', a: 1 }, { kind: 'c' }],
];

for (const database of DATABASES) {
  describe(`what rules hold of a schema on ${database}`, () => {
    function compiled(value: z.ZodType) {
      const schema = z.object({ user: text, value });
      const source = f[database]('docs/{id}', { schema, allow: { create: f.owner('user') } });
      const { enforcement, [database]: rules } = compileRules(f.defineModel({ source }));
      const judge = judgeOf(database, rules);
      const admits = (to: object) =>
        judge({ user: { uid: 'ann' }, world: {}, writes: [{ set: 'docs/d1', to }] }).allowed;
      return { ...enforcement[0], source, admits };
    }

    it('is all that the trigger cannot repair, but for the listed constraints', () => {
      const wrong = SCHEMAS.flatMap(([schema, defers], index) => {
        const { source, admits, trigger } = compiled(schema);
        const listed = trigger.some(({ outcome }) => outcome === 'violation');
        const name = `${index} ${schema.def.type}`;
        const faults = VALUES.flatMap((value) => {
          const record = { user: 'ann', ...(value !== undefined && { value }) };
          const valid = clean(source, stored(database, record), 'key').problems.length === 0;
          // Coercing an object gives nothing that its writer can have meant.
          const garbled = 'coerce' in schema.def && (isData(value) || value instanceof Date);
          if (admits(record)) return valid || listed ? [] : [`${name} admits ${inspect(value)}`];
          // Realtime Database counts an emoji twice against a maximum.
          const halved = database === 'realtime' && value === '😀😀' && schema.maxLength < 4;
          return valid && !garbled && !halved ? [`${name} refuses ${inspect(value)}`] : [];
        });
        const expected = defers === 'both' || defers === database;
        return listed === expected ? faults : [...faults, `${name} lists ${inspect(trigger)}`];
      });
      expect(wrong).to.eql([]);
    });

    it('caps a text that a correction would repair', () => {
      for (const schema of [text.catch(''), z.coerce.string(), text.trim().max(5)]) {
        const { admits } = compiled(schema);
        expect(admits({ user: 'ann', value: ' '.repeat(100_000) })).to.equal(true);
        expect(admits({ user: 'ann', value: ' '.repeat(100_001) })).to.equal(false);
      }
    });

    it('is listed by field, with what becomes of a value that breaks the rest', () => {
      const { rules, trigger } = compiled(
        z.object({
          odd: z.int().refine(Boolean),
          flag: z.boolean().catch(false),
          ip: f.pii(z.ipv6()),
        }),
      );
      expect(rules).to.eql(['user']);
      expect(trigger).to.eql([
        { field: 'value.odd', constraint: 'refinement', outcome: 'violation' },
        { field: 'value.flag', constraint: 'its type and checks', outcome: 'corrected' },
        { field: 'value.ip', constraint: 'format ipv6', outcome: 'replaced' },
      ]);
    });
  });
}
