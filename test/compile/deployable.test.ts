/** What Google's servers would refuse or misread, though the emulators take it. */
import { expect } from 'chai';
import { parse } from 'jsonc-parser';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';

describe('composite indexes that Firestore can build', () => {
  const list = z.array(z.string());
  const schema = z.object({
    readers: list,
    editors: list,
    tags: list,
    by: z.string(),
    at: z.number(),
  });
  function indexesOf(grant, ...indexes) {
    const posts = f.firestore('posts/{id}', { schema, allow: { list: grant }, indexes });
    const file = JSON.parse(compileRules(f.defineModel({ posts })).indexes);
    return file.indexes.map(({ fields }) => fields.map((it) => it.fieldPath).join(' '));
  }

  it("never put a list grant's array field beside another", () => {
    expect(indexesOf(f.members('readers'), ['tags[]', '-at'], ['-at'])).to.eql([
      'tags at',
      'readers at',
    ]);
    expect(indexesOf([f.members('readers'), f.owner('by')], ['tags[]'])).to.eql(['by tags']);
    expect(indexesOf(f.members('readers'), ['readers[]', '-at'])).to.eql(['readers at']);
  });

  it('are the only ones that a source or a view may declare', () => {
    const declare = (index) => () => indexesOf(f.anyone(), index);
    expect(declare(['tags[]', 'editors[]'])).to.throw('has more than one array field');
    expect(declare(['at', '-at'])).to.throw('names a field twice');

    const posts = f.firestore('posts/{id}', { schema });
    const indexes = [['tags[]', 'editors[]']];
    const copies = f.view('copies/{id}', {
      from: posts,
      value: (it) => it,
      read: f.anyone(),
      indexes,
    });
    expect(() => compileRules(f.defineModel({ posts, copies }))).to.throw(
      'copies/{id}: the index [tags[], editors[]] has more than one array field',
    );
  });
});

describe('a named child beside a wildcard in Realtime Database rules', () => {
  it('always has a rule of its own', () => {
    const users = f.realtime('users/{uid}', {
      schema: z.object({ name: z.string() }),
      allow: { create: f.self('uid'), update: f.self('uid') },
    });
    const names = f.unique('names/{name}', { from: users, field: 'name' });
    const { rules } = parse(compileRules(f.defineModel({ users, names })).realtime);
    expect(rules.names.$name).to.deep.include({
      uid: { '.validate': true },
      $other: { '.validate': false },
    });
  });
});
