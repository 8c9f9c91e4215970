/** What a build accepts and refuses of cycles, statistics and joins into fields. */
import { expect } from 'chai';
import { defineModel, derivedField, firestore, join, total } from 'firebreak';
import { z } from 'zod';
import { compileRules } from '../../rules/compile/index.js';
import { rigFor } from '../engine/rig.js';
import { typeErrors } from '../support/type-errors.js';

const schema = z
  .object({
    name: z.string(),
    parent: z.string(),
    ids: z.array(z.string()),
    n: z.number(),
    m: z.number(),
    label: z.string(),
    counts: z.record(z.string(), z.int()),
    card: z.object({ name: z.string(), photo: z.string() }),
    cards: z.record(z.string(), z.object({ name: z.string(), photo: z.string() })),
  })
  .partial();
const [a, b] = ['a', 'b'].map((name) => firestore(`${name}/{id}`, { schema }));
const copying = firestore('c/{id}', { schema: schema.overwrite((it) => ({ ...it, m: it.n })) });
const keys = (it) => ({ id: it.parent });
const replies = { from: a, keys, fields: ['parent'] };
const name = (it) => it.name;
const sumOf = (from, field) => ({ from, keys, fields: ['parent', field], sum: (it) => it[field] });
const totalWith = (options) => ({ x: total('t/{id}', { from: a, read: [], ...options }) });
const joined = (field, by, value, more?) => ({
  x: derivedField(a, field, join(b, { by, value, ...more })),
});

function problemsOf(declarations) {
  try {
    compileRules(defineModel({ a, b, copying, ...declarations }));
    return [];
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems.map(({ code, option }) => `${code} ${option}`);
  }
}

describe('derived fields and statistics', () => {
  for (const [title, declarations, ...problems] of [
    ['replies counted on their parent', { x: derivedField(a, 'n', replies) }],
    [
      'a chain of fields in one source',
      { x: derivedField(a, 'n', replies), y: derivedField(a, 'm', sumOf(a, 'n')) },
    ],
    [
      'counts that call no function',
      { x: derivedField(a, 'n', { from: b }), y: derivedField(b, 'n', { from: a }) },
    ],
    [
      'a count of its own source without fields',
      { x: derivedField(a, 'n', { from: a, keys }) },
      'trigger-cycle from',
    ],
    ['a sum of itself', { x: derivedField(a, 'n', sumOf(a, 'n')) }, 'trigger-cycle from'],
    [
      'two sums of each other',
      { x: derivedField(a, 'n', sumOf(b, 'm')), y: derivedField(b, 'm', sumOf(a, 'n')) },
      'trigger-cycle from',
    ],
    [
      'a loop through a correction',
      { x: derivedField(copying, 'n', sumOf(copying, 'm')) },
      'trigger-cycle from',
    ],
    ['a join by its own field', joined('label', 'label', name), 'trigger-cycle join'],
    [
      'a misspelt field',
      { x: derivedField(a, 'n', { ...replies, fields: ['parent', 'nmae'] }) },
      'unknown-field fields',
    ],
    [
      'a sum of a field that is not named',
      { x: derivedField(a, 'n', { ...replies, sum: (it) => it.n ?? 0 }) },
      'unknown-field fields',
    ],
    [
      'a join of a field that is not named',
      joined('label', 'parent', name, { fields: [] }),
      'unknown-field join.label.fields',
    ],
    [
      'a join that names a misspelt field',
      joined('label', 'parent', name, { fields: ['name', 'nmae'] }),
      'unknown-field join.label.fields',
    ],
    [
      'two values for one field',
      { x: derivedField(a, 'n', { from: b, sum: () => 1, min: () => 1 }) },
      'conflicting-options min',
    ],
    [
      'options counted into a number',
      { x: derivedField(a, 'n', { from: b, countBy: name }) },
      'wrong-result field',
    ],
    [
      'an average in a map',
      { x: derivedField(a, 'counts', { from: b, average: (it) => it.n }) },
      'wrong-result field',
    ],
    ['the least of texts', totalWith({ min: { first: name } }), 'wrong-result min.first'],
    [
      'an object as an option',
      totalWith({ countBy: { by: (it) => it.card } }),
      'wrong-result countBy.by',
    ],
    [
      'one name for two values',
      totalWith({ min: { n: () => 1 }, max: { n: () => 1 } }),
      'invalid-name max.n',
    ],
    [
      'an average in shards',
      { x: total('t/{shard}', { from: a, read: [], shards: 2, average: { n: () => 1 } }) },
      'conflicting-options shards',
    ],
    ['a list of ids joined into a map', joined('cards', 'ids', (it) => it.card)],
    ['a list of ids joined into an object', joined('card', 'ids', name), 'wrong-result field'],
    ['texts joined into a map of objects', joined('cards', 'ids', name), 'wrong-result field'],
    [
      'an object that lacks a required field',
      joined('cards', 'ids', ({ name }) => ({ name })),
      'wrong-result field',
    ],
    [
      'an object that a further join completes',
      joined('cards', 'ids', ({ name }) => ({ name }), {
        join: { photo: join(copying, { by: 'parent', value: name }) },
      }),
    ],
  ]) {
    it(`${problems[0] ? 'refuse' : 'allow'} ${title}`, () => {
      expect(problemsOf(declarations)).to.deep.equal(problems);
    });
  }

  it('give a function only the fields that are named, so no hidden read can loop', async () => {
    const seen = new Set();
    const look = (record) => Object.getOwnPropertyNames(record).forEach((it) => seen.add(it));
    const model = defineModel({
      a,
      n: derivedField(a, 'n', { ...replies, sum: (it) => (look(it), (it.n ?? 0) + 1) }),
      m: derivedField(
        a,
        'm',
        join(a, { by: 'parent', fields: ['name'], value: (it) => (look(it), (it.m ?? 0) + 1) }),
      ),
    });
    const rig = rigFor(model, 'firestore');
    await rig.write('a/1', { parent: '1', name: 'own parent', label: 'x' });
    expect(rig.get('a/1')).to.include({ n: 1, m: 1 });
    expect([...seen]).to.have.members(['parent', 'name']);
  });

  it('are checked by the compiler', () => {
    expect(typeErrors(new URL('fixtures/statistic-types.ts', import.meta.url))).to.deep.equal([]);
  });
});
