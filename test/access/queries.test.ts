/** Which queries a list grant admits, and what `across()` adds. */
import { expect } from 'chai';
import * as rtdb from 'firebase/database';
import * as fs from 'firebase/firestore';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { ADMIN } from '../support/clients.js';
import { denies, grants, useStage } from './stage.js';

const admin = { uid: 'root', claims: { admin: true } };
const DAY = 86_400_000;

for (const database of TESTED_DATABASES) {
  const declare = f[database];

  describe(`a list grant with a lookup or a comparison on ${database}`, () => {
    const { as, seed } = useStage(database, () => {
      const staff = z.record(z.string(), z.literal(true));
      const orgs = declare('orgs/{id}', { schema: z.object({ staff }) });
      const listed = (path, fields, list) =>
        declare(path, { schema: z.object(fields), allow: { list } });
      const ofOrg = f.via(orgs, { id: f.field('org') }, f.members('staff'));
      return f.defineModel({
        orgs,
        projects: listed('projects/{id}', { org: z.string(), name: z.string() }, ofOrg),
        polls: listed('polls/{id}', { closesAt: z.number() }, f.where('closesAt', '>', f.now)),
        films: listed('films/{id}', { age: z.int().optional() }, f.where('age', '<=', 12)),
        tasks: listed('tasks/{id}', { state: z.string() }, f.where('state', '!=', 'hidden')),
      });
    });
    const ask = (path, ...filters) => {
      const { app } = as('ann');
      if (database === 'firestore') {
        const all = filters.map((it) => fs.where(...it));
        return fs.getDocsFromServer(fs.query(fs.collection(fs.getFirestore(app), path), ...all));
      }
      const bounds = { '==': rtdb.equalTo, '>=': rtdb.startAt, '<=': rtdb.endAt };
      const all = filters.map(([, operator, value]) => bounds[operator](value));
      const ref = rtdb.ref(rtdb.getDatabase(app), path);
      return rtdb.get(rtdb.query(ref, rtdb.orderByChild(filters[0][0]), ...all));
    };

    it("lists an organisation's projects for its staff alone", async () => {
      await seed({
        'orgs/acme': { staff: { ann: true } },
        'orgs/a~2Eb': { staff: { ann: true } },
        'orgs/zeta': { staff: { bob: true } },
        'projects/p1': { org: 'acme', name: 'A' },
        'projects/p2': { org: 'zeta', name: 'B' },
      });
      expect(await as('ann').list('projects', { where: ['org', 'acme'] })).to.have.keys('p1');
      await grants(ask('projects', ['org', '==', 'a.b']));
      await grants(as('ann').get('projects/p1'));
      await denies(as('ann').get('projects/p2'));
      await denies(as('ann').list('projects'));
      await denies(as(null).list('projects', { where: ['org', 'acme'] }));
      for (const org of ['zeta', 'none', '', 'acme/staff', 7, true]) {
        await denies(ask('projects', ['org', '==', org]));
      }
      await denies(ask('projects', ['name', '==', 'acme']));
      await denies(ask('projects', ['org', '>=', 'acme']));
      await denies(ask('projects', ['org', '>=', 'acme'], ['org', '<=', 'zeta']));
      if (database === 'realtime') return;
      await grants(ask('projects', ['org', 'in', ['acme', 'a.b']]));
      await denies(ask('projects', ['org', 'in', ['acme', 'zeta']]));
      await denies(ask('projects', ['org', '!=', 'zeta']));
    });

    it('admits a range only if all of it passes', async () => {
      await grants(ask('polls', ['closesAt', '>=', Date.now() + DAY]));
      await denies(ask('polls', ['closesAt', '>=', Date.now() - DAY]));
      await denies(ask('polls', ['closesAt', '<=', Date.now() + DAY]));
      await grants(ask('films', ['age', '>=', 0], ['age', '<=', 12]));
      await grants(ask('films', ['age', '==', 6]));
      await denies(ask('films', ['age', '>=', 0], ['age', '<=', 13]));
      await denies(ask('films', ['age', '>=', 0]));
      await denies(ask('films', ['age', '>=', 0], ['age', '<=', 'a']));
      // Realtime Database would also return the films that have no age.
      await (database === 'realtime' ? denies : grants)(ask('films', ['age', '<=', 12]));
    });

    it('admits any value but an excluded one', async () => {
      await grants(ask('tasks', ['state', '==', 'open']));
      await denies(ask('tasks', ['state', '==', 'hidden']));
      await denies(ask('tasks', ['state', '>=', 'a'], ['state', '<=', 'z']));
      await denies(as('ann').list('tasks'));
    });
  });
}

if (TESTED_DATABASES.includes('firestore')) {
  describe('across() on firestore', () => {
    const { as, seed } = useStage('firestore', () => {
      const schema = z.object({ uid: z.string(), org: z.string().optional() });
      const orgs = f.firestore('orgs/{id}', { schema });
      const ofOrg = f.via(orgs, { id: f.field('org') }, f.owner('uid'));
      const comments = f.firestore('posts/{postId}/comments/{id}', {
        schema,
        allow: { list: [f.anyOf(f.owner('uid'), ofOrg).across('postId'), f.claim('admin')] },
      });
      const notes = f.firestore('posts/{postId}/notes/{id}', {
        schema,
        allow: { list: f.owner('uid') },
      });
      const cards = f.view('shown/{postId}/cards/{id}', {
        from: comments,
        value: () => ({ shown: true }),
        read: f.claim('admin').limit(5).across('postId'),
      });
      return f.defineModel({ orgs, comments, notes, cards });
    });
    const group = (user, name, query = {}) => as(user).list(name, { ...query, group: true });

    it('admits a collection-group query whose filter proves the grant', async () => {
      await seed({
        'orgs/acme': { uid: 'kim' },
        'posts/p1/comments/c1': { uid: 'ann' },
        'posts/p2/comments/c2': { uid: 'ann' },
        'posts/p2/comments/c3': { uid: 'bob', org: 'acme' },
      });
      expect(await group('ann', 'comments', { where: ['uid', 'ann'] })).to.have.keys('c1', 'c2');
      expect(await group('kim', 'comments', { where: ['org', 'acme'] })).to.have.keys('c3');
      await denies(group('ann', 'comments', { where: ['org', 'acme'] }));
      await denies(group('ann', 'comments', { where: ['uid', 'bob'] }));
      await denies(group('ann', 'comments'));
      await denies(group(null, 'comments', { where: ['uid', 'ann'] }));
    });

    it('admits none under a grant without it, and no read or write elsewhere', async () => {
      await seed({ 'vault/v1/comments/c1': { uid: 'ann' } });
      await grants(as(admin).list('posts/p1/comments'));
      await denies(group(admin, 'comments'));
      await denies(group('ann', 'notes', { where: ['uid', 'ann'] }));
      await denies(as('ann').get('vault/v1/comments/c1'));
      await denies(as('ann').set('vault/v1/comments/c2', { uid: 'ann' }));
    });

    it("lists a view's entries as a group, within the grant's limit", async () => {
      await grants(group(admin, 'cards', { limit: 5 }));
      await denies(group(admin, 'cards', { limit: 6 }));
      await denies(group('ann', 'cards', { limit: 5 }));
    });
  });
}

if (TESTED_DATABASES.includes('realtime')) {
  describe('across() on realtime', () => {
    const { as, seed } = useStage('realtime', () => {
      const schema = z.object({ uid: z.string() });
      const posts = f.realtime('posts/{post}', { schema });
      const author = f.via(posts, { post: f.param('post') }, f.owner('uid'));
      const likes = f.realtime('likes/{post}/{uid}', {
        schema,
        allow: {
          list: [f.signedIn(), f.claim('admin').across('post')],
          write: f.self('uid'),
          delete: [author.across('uid'), f.claim('admin').across('post')],
        },
      });
      const tags = f.view('tags/{uid}/{tag}/{post}', {
        from: posts,
        keys: ({ uid }) => ({ uid, tag: 'all' }),
        value: () => true,
        read: f.self('uid').across('tag'),
      });
      return f.defineModel({ posts, likes, tags });
    });
    const like = { uid: 'bob' };
    beforeEach(() =>
      seed({
        'posts/p1': { uid: 'ann' },
        'likes/p1': { bob: like, kim: like },
        'likes/p2/bob': like,
        'tags/ann': { art: { p1: true }, cats: { p1: true } },
      }),
    );

    it('reads and queries a level above the list, and no higher', async () => {
      expect(await as('ann').get('tags/ann')).to.have.keys('art', 'cats');
      expect(await as('ann').list('tags/ann', { limit: 1 })).to.have.keys('art');
      expect(await as(admin).get('likes')).to.have.keys('p1', 'p2');
      await grants(as('bob').get('likes/p1'));
      await denies(as('bob').get('likes'));
      await denies(as('bob').get('tags/ann'));
      await denies(as('ann').get('tags'));
      await denies(as(admin).get(''));
    });

    it('deletes a list whole, and the levels above it that the grant covers', async () => {
      await denies(as('bob').remove('likes/p1'));
      await denies(as('ann').remove('likes/p2'));
      await denies(as('ann').remove('likes'));
      await grants(as('ann').remove('likes/p1'));
      expect(await as(ADMIN).get('likes')).to.have.keys('p2');
      await seed({ 'likes/p1/bob': like });
      await grants(as(admin).remove('likes/p2'));
      await grants(as(admin).remove('likes'));
    });

    it('writes nothing but a deletion there', async () => {
      await denies(as('ann').set('likes/p1', { zed: like }));
      await denies(as('ann').update('likes/p1', { bob: null, kim: null, zed: like }));
      await denies(as(admin).set('likes', { p3: { zed: like } }));
      await denies(as('ann').remove('tags/ann'));
    });
  });
}
