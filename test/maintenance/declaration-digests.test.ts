import { expect } from 'chai';
import { defineModel, firestore, join, realtime, view } from 'firebreak';
import { z } from 'zod';
import { declarationDigests } from '../../scripts/project/declaration-digests.js';

/** The declarations whose digest changes when a source is added below `users/{uid}`. */
function changedByNesting(source) {
  const users = source('users/{uid}', { schema: z.looseObject({ name: z.string() }) });
  const posts = source('posts/{id}', { schema: z.object({ uid: z.string() }) });
  const notes = source('users/{uid}/notes/{id}', { schema: z.object({ text: z.string() }) });
  const ofPosts = { from: posts, value: () => ({ post: true }), read: [] };
  const declarations = {
    users,
    posts,
    people: view('people/{uid}', { from: users, value: (it) => it, read: [] }),
    plain: view('plain/{id}', ofPosts),
    joined: view('joined/{id}', {
      ...ofPosts,
      join: { by: join(users, { by: 'uid', value: (it) => it }) },
    }),
  };
  const before = declarationDigests(defineModel(declarations), '');
  const after = declarationDigests(defineModel({ ...declarations, notes }), '');
  return ['people', 'plain', 'joined'].filter((name) => before.get(name) !== after.get(name));
}

describe('adding a source below a source', () => {
  it('changes the digests of all that reads the parent, on Realtime Database', () => {
    expect(changedByNesting(realtime)).to.deep.equal(['people', 'joined']);
  });

  it('changes none on Firestore, where a subcollection is no part of the document', () => {
    expect(changedByNesting(firestore)).to.deep.equal([]);
  });
});
