import { expect } from 'chai';
import fc from 'fast-check';
import { defineModel, firestore, realtime, self, unique, view } from 'firebreak';
import { decodeKeys, encodeKey, firestorePaths, realtimePaths, storedKey } from 'firebreak/client';
import { z } from 'zod';
import { encodeEntry } from '../../functions/toolkit/derive/codec.js';
import { derive } from '../../functions/toolkit/engine/derivation.js';
import { addressOf } from '../../functions/toolkit/derive/origin.js';

const ODD = ['a/b', '..', '__proto__', 'constructor', '0', 'a.b@example.com', 'a~2Fb', ''];
const id = fc.oneof(fc.constantFrom(...ODD), fc.string({ unit: 'grapheme', maxLength: 8 }));
const seeded = { seed: 8, numRuns: 200 };

for (const [database, source, paths] of [
  ['realtime', realtime, realtimePaths()],
  ['firestore', firestore, firestorePaths()],
] as const) {
  describe(`client paths on ${database}`, () => {
    const notes = source('notes/{noteId}', {
      schema: z.object({ user: z.string(), slug: z.string() }),
      owner: 'user',
    });
    const model = defineModel({
      notes,
      slugs: unique('slugs/{slug}', { from: notes, field: 'slug' }),
      mine: view('mine/{uid}/{noteId}', {
        from: notes,
        keys: (note) => ({ uid: note.user }),
        value: () => true,
        read: self('uid'),
      }),
    });
    const derived = (noteId, record) =>
      derive(model, addressOf(notes, paths.one('notes/{noteId}', { noteId })), record, '');
    const outputPaths = ({ outputs }) => [...outputs.values()].map(({ path }) => path);

    it('lead to the entries and claims that the trigger writes, for any ids', () => {
      const slug = fc.string({ minLength: 1 });
      const agree = fc.property(id, id, slug, (noteId, uid, slug) => {
        const derivation = derived(noteId, { user: uid, slug });
        const entry = paths.one('mine/{uid}/{noteId}', { uid, noteId });
        expect(outputPaths(derivation)).to.eql([entry]);
        expect(entry).to.equal(
          `${paths.list('mine/{uid}/{noteId}', { uid })}/${encodeKey(noteId)}`,
        );
        const reserved = [...derivation.effects.values()].map((it) => it.expected()[0].path);
        expect(reserved).to.eql([paths.claim('slugs/{slug}', slug)]);
      });
      fc.assert(agree, seeded);
    });

    it("lead to a user's violations", () => {
      for (const uid of ODD) {
        const [path] = outputPaths(derived('n1', { user: uid, slug: 7 }));
        expect(path.replace(/\/[^/]+$/, '')).to.equal(paths.violations(uid));
      }
    });

    it('refuse a missing id, and the list of a path that ends in a name', () => {
      expect(() => paths.one('mine/{uid}/{noteId}', { noteId: 'n1' })).to.throw(
        'mine/{uid}/{noteId} needs a string for {uid}, and got undefined.',
      );
      expect(() => paths.list('stats/{uid}/total', { uid: 'a' })).to.throw('has no list');
    });
  });
}

describe('client paths', () => {
  it('have filler segments on Firestore alone', () => {
    const ids = { uid: 'a.b', id: 'n1' };
    expect(realtimePaths().one('mine/{uid}/{id}', ids)).to.equal('mine/a~2Eb/n1');
    expect(firestorePaths().one('mine/{uid}/{id}', ids)).to.equal('mine/a~2Eb/entries/n1');
    expect(firestorePaths().one('stats')).to.equal('stats/entry');
  });
});

describe('decodeKeys', () => {
  it("reverses the encoding of an entry's keys at every depth", () => {
    const map = Object.fromEntries(ODD.map((key) => [key, key]));
    const entry = { map, list: [{ map }], at: new Date(5) };
    const stored = encodeEntry('firestore', entry);
    expect(stored).not.to.eql(entry);
    expect(decodeKeys(stored)).to.eql(entry);
  });
});

describe('keys that are stored as they are', () => {
  it('go into a path unescaped when they are marked', () => {
    const ids = { uid: storedKey('kim@example.org'), id: 'a.b' };
    expect(firestorePaths().one('mine/{uid}/{id}', ids)).to.equal(
      'mine/kim@example.org/entries/a~2Eb',
    );
    expect(() => storedKey('a/b')).to.throw(TypeError, 'no slash');
  });

  it('lose to the escaped spelling in a map that holds both', () => {
    expect(decodeKeys({ 'a~2Eb': 'escaped', 'a.b': 'raw', 'c.d': 'alone' })).to.deep.equal({
      'a.b': 'escaped',
      'c.d': 'alone',
    });
  });
});
