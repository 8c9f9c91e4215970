/** Ways to gain access that take two features together, and that `build` must refuse. */
import { expect } from 'chai';
import * as f from 'firebreak';
import { z } from 'zod';
import { compileRules } from '../../rules/compile/index.js';

function problemsOf(declarations) {
  try {
    compileRules(f.defineModel(declarations));
    return [];
  } catch (error) {
    return error.problems.map(
      ({ code, declaration, option }) => `${code} ${declaration} ${option}`,
    );
  }
}

const me = f.self('uid');
const forged = (operation) => [`forgeable-grant users allow.${operation}`];

for (const database of ['realtime', 'firestore']) {
  const source = f[database];
  const postsFor = (read) => source('posts/{id}', { schema: z.object({}), allow: { read } });

  describe(`a ban in a custom claim on ${database}`, () => {
    const schema = z.object({
      name: z.string(),
      bio: z.string().refine((it) => !it.includes('!')),
      banned: z.boolean().optional(),
      muted: z.record(z.string(), z.boolean()).optional(),
    });
    const problemsWith = (update, options, read = f.not(f.claim('banned'))) => {
      const users = source('users/{uid}', { schema, allow: { update } });
      const ban = f.customClaim('banned', { from: users, ...options });
      return problemsOf({ users, ban, posts: postsFor(read) });
    };
    const MARK = { user: 'uid', when: { banned: true } };

    it('cannot be lifted by a grant that only clears the mark', () => {
      const clears = f.allOf(me, f.where(f.after('banned'), '==', false)).only('banned');
      expect(problemsWith(clears, MARK)).to.eql(forged('update'));
      expect(problemsWith(clears.manages('banned'), MARK)).to.eql([]);
      expect(problemsWith(clears, MARK, f.claim('banned'))).to.eql([]);
    });

    it('cannot be lifted by leaving the list', () => {
      const leaves = f.signedIn().leaves('muted');
      expect(problemsWith(leaves, { user: 'muted' })).to.eql(forged('update'));
      expect(problemsWith(leaves, { user: 'muted' }, f.claim('banned'))).to.eql([]);
    });

    it('cannot be lifted by making the record break its schema', () => {
      expect(problemsWith(me.except('banned'), MARK)).to.eql(forged('update'));
      expect(problemsWith(me.only('name'), MARK)).to.eql([]);
      expect(problemsWith(f.claim('admin'), MARK)).to.eql([]);
      expect(problemsWith(me.except('banned'), MARK, f.claim('banned'))).to.eql([]);
    });
  });

  describe(`a ban that a cascade deletes on ${database}`, () => {
    const bans = source('bans/{uid}', { schema: z.object({ reason: z.string() }) });
    const schema = z.object({ name: z.string(), closed: z.boolean().optional() });
    const problemsWith = (allow, when, byClaim) => {
      const users = source('users/{uid}', { schema, allow });
      const drop = f.cascade(users, { delete: bans, by: 'uid', when });
      const posts = postsFor(f.not(byClaim ? f.claim('banned') : f.via(bans, { uid: f.caller })));
      const claims = byClaim && { ban: f.customClaim('banned', { from: bans, user: 'uid' }) };
      return problemsOf({ users, bans, drop, posts, ...claims });
    };
    const isClosed = (user) => user.closed === true;

    for (const byClaim of [false, true]) {
      it(`cannot be lifted through its parent, if ${byClaim ? 'a claim' : 'via'} reads it`, () => {
        expect(problemsWith({ delete: me }, undefined, byClaim)).to.eql(forged('delete'));
        expect(problemsWith({ update: me }, undefined, byClaim)).to.eql([]);
        expect(problemsWith({ update: me }, isClosed, byClaim)).to.eql(forged('update'));
        expect(problemsWith({ create: me }, isClosed, byClaim)).to.eql(forged('create'));
        expect(problemsWith({ update: f.claim('admin') }, isClosed, byClaim)).to.eql([]);
        expect(problemsWith({ update: me.only('name').manages() }, isClosed, byClaim)).to.eql([]);
      });
    }
  });

  describe(`a default in one variant of a union on ${database}`, () => {
    const variant = (type, role) => z.object({ type: z.literal(type), name: z.string(), ...role });
    const guest = variant('guest', { role: z.string().default('guest') });
    const staff = variant('staff', { role: z.string().default('admin') });
    const problemsWith = (variants, allow, options) => {
      const schema = z.discriminatedUnion('type', variants);
      const users = source('users/{uid}', { schema, allow, ...options });
      const admin = f.via(users, { uid: f.caller }, f.where('role', 'admin'));
      return problemsOf({ users, posts: postsFor(admin) });
    };

    it('cannot be chosen by creating that variant', () => {
      const allow = { create: me.except('role') };
      expect(problemsWith([guest, staff], allow)).to.eql(forged('create'));
      expect(problemsWith([guest, variant('plain')], allow)).to.eql([]);
      const asGuest = { create: f.allOf(me, f.where('type', 'guest')).except('role') };
      expect(problemsWith([staff, guest], asGuest)).to.eql([]);
    });

    it('cannot be chosen by changing to that variant', () => {
      const variants = [variant('plain'), staff];
      const allow = { update: me.except('role') };
      expect(problemsWith(variants, allow)).to.eql(forged('update'));
      expect(problemsWith(variants, allow, { fixed: ['type'] })).to.eql([]);
      expect(problemsWith(variants, { update: me.only('name') })).to.eql([]);
    });
  });
}
