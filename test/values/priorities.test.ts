import { expect } from 'chai';
import { cascade, defineModel, derivedField, join, pii, realtime } from 'firebreak';
import { z } from 'zod';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import { ranked, useDatabase } from './raw.js';

describe('priorities on Realtime Database', () => {
  const db = useDatabase('realtime');
  const source = (name, fields) => realtime(`${name}/{id}`, { schema: z.object(fields) });

  it('follow a corrected text through a sort, and a value to its corrected key', async () => {
    const things = source('things', {
      words: z.array(z.string().trim()).overwrite((it) => it.toSorted()),
      byName: z.record(z.string().toLowerCase(), z.int()),
    });
    await db.write(defineModel({ things }), 'things/t', {
      words: { 0: ranked(' b', 1), 1: ranked('a ', 2) },
      byName: { A: ranked(1, 'first'), B: ranked(1, 'second') },
    });
    expect(await db.get('things/t')).to.deep.equal({
      words: { 0: ranked('a', 2), 1: ranked('b', 1) },
      byName: { a: ranked(1, 'first'), b: ranked(1, 'second') },
    });
  });

  it('stay when PII is stripped, and keep no stripped value alive', async () => {
    const people = source('people', {
      age: z.int(),
      contact: z.object({ phone: pii(z.string()) }).optional(),
    });
    const person = { age: ranked(7, 1), contact: ranked({ phone: ranked('555 0100', 2) }, 3) };
    await db.write(defineModel({ people }), 'people/p', ranked(person, 4));
    expect(await db.get('people/p')).to.deep.equal(ranked({ age: ranked(7, 1) }, 4));
  });

  it('stay when a derived field is filled, and when a cascade clears a reference', async () => {
    const tags = source('tags', { name: z.string() });
    const posts = source('posts', {
      main: z.string(),
      label: z.string().optional(),
      tags: z.array(z.string()),
    });
    const model = defineModel({
      tags,
      posts,
      label: derivedField(posts, 'label', join(tags, { by: 'main', value: (tag) => tag.name })),
      untag: cascade(tags, { clear: posts, by: 'tags' }),
    });
    for (const id of ['old', 'new']) await db.write(model, `tags/${id}`, { name: id });
    const post = (fields) => ranked({ main: ranked('new', 1), ...fields }, 9);
    await db.write(model, 'posts/p', post({ tags: { 0: ranked('old', 2), 1: ranked('new', 3) } }));
    await db.write(model, 'tags/old', undefined);
    expect(await db.get('posts/p')).to.deep.equal(
      post({ label: 'new', tags: { 0: ranked('new', 3) } }),
    );
  });

  it('stay when ingest replaces a record', async () => {
    const rows = source('rows', { name: z.string(), size: z.int() });
    await db.put('rows/r', ranked({ name: ranked('a', 1), size: ranked(1, 2) }, 3));
    await db.settle(defineModel({ rows }), (run) =>
      ingest(run, rows, [{ id: 'r', name: 'a', size: 2 }]),
    );
    expect(await db.get('rows/r')).to.deep.equal(
      ranked({ name: ranked('a', 1), size: ranked(2, 2) }, 3),
    );
  });
});
