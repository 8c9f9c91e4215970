/** Each operand and operator that no example shows, through the client SDK. */
import { expect } from 'chai';
import * as fs from 'firebase/firestore';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { REMOVE } from '../support/clients.js';
import { denies, grants, inSeconds, useStage } from './stage.js';

const { after, allOf, before, caller, not, now, owner, param, signedIn, token, where } = f;
const withClaims = (claims, uid = 'ann') => ({ uid, claims });

const schema = z.object({
  user: z.string().optional(),
  author: z.object({ uid: z.string(), name: z.string().optional() }).optional(),
  org: z.string().optional(),
  text: z.string().optional(),
  hidden: z.boolean().optional(),
  likes: z.int().optional(),
  closesAt: z.date().optional(),
  stars: z.record(z.string(), z.literal([1, 2, 3, 4, 5])).optional(),
  card: z
    .object({
      name: z.string().optional(),
      rank: z.int().optional(),
      log: z.record(z.string(), z.boolean()).optional(),
      more: z
        .object({
          note: z.string().optional(),
          votes: z.record(z.string(), z.boolean()).optional(),
        })
        .optional(),
    })
    .optional(),
  guests: z.record(z.string(), z.enum(['editor', 'viewer'])).optional(),
});

const step = (by) => where(after('likes'), '==', before('likes').plus(by));

/** The grants of each source, by its path. */
const ALLOW = {
  'tenants/{orgId}/files/{id}': { list: where(token('orgId'), '==', param('orgId')) },
  'filed/{id}': { list: where('org', '==', token('orgId')) },
  'named/{id}': { read: where(token('firebase.sign_in_provider'), '!=', 'anonymous') },
  'plans/{id}': { read: [f.claim('app.plan', 'pro'), f.claim('https://example.com/role', 'a')] },
  'levels/{id}': { read: [where(token('level'), '>=', 2), f.claim('admin')] },
  'recent/{id}': { read: where(token('auth_time'), '>', f.ago({ minutes: 5 })) },
  'shared/{id}': { read: f.membersByEmail('guests', 'viewer') },
  'nested/{id}': {
    list: owner('author.uid'),
    create: owner('author.uid'),
    update: owner('author.uid'),
  },
  'polls/{id}': {
    create: where('closesAt', '<=', f.fromNow({ days: 1 })),
    update: where('closesAt', '>', now).only('text'),
  },
  'unequal/{id}': { read: where('text', '!=', 'a') },
  'negated/{id}': { read: not(where('hidden', true)) },
  'public/{id}': { read: allOf(f.anyone(), not(where('hidden', true))) },
  'unbanned/{id}': { read: allOf(f.anyone(), not(f.claim('banned'))) },
  'oneWay/{id}': { update: allOf(owner('user'), where(after('hidden'), '==', true)) },
  'gifts/{id}': { read: owner('user'), update: where(before('user'), '==', caller).only('user') },
  'counters/{id}': { update: allOf(signedIn(), f.anyOf(step(1), step(-1))).only('likes') },
  'likes/{id}/by/{uid}': {
    create: allOf(f.self('uid'), f.together('counters/{id}', { id: param('id') }, step(1))),
  },
  'parts/{id}': {
    create: f.claim('a').except('card.rank'),
    update: [
      f.claim('a').except('card.rank', 'card.more.votes'),
      allOf(f.claim('b').only('card'), f.claim('b').only('card.more.note')),
      f.claim('c').ownKey('card.more.votes').appends('card.log'),
    ],
  },
  'rated/{id}': { update: signedIn().ownKey('stars') },
  'raw/{name}': {
    update: allOf(
      owner('user'),
      f.rule({
        firestore:
          'request.resource.data.text.size() > resource.data.text.size() // grows\n || name == "free"',
        realtime:
          "newData.child('text').val().length > data.child('text').val().length // grows\n || $name === 'free'",
      }),
    ).only('text'),
  },
};

for (const database of TESTED_DATABASES) {
  describe(`conditions on ${database}`, () => {
    const { as, seed } = useStage(database, () => {
      const sources = Object.entries(ALLOW).map(([path, allow]) => [
        path.split('/')[0],
        f[database](path, { schema, allow }),
      ]);
      return f.defineModel(Object.fromEntries(sources));
    });

    it("a tenant's claim opens its own path alone", async () => {
      await grants(as(withClaims({ orgId: 'acme' })).list('tenants/acme/files'));
      await grants(as(withClaims({ orgId: 'a.b' })).list('tenants/a~2Eb/files'));
      for (const user of [
        withClaims({ orgId: 'other' }),
        withClaims({ orgId: true }),
        'ann',
        null,
      ]) {
        await denies(as(user).list('tenants/acme/files'));
      }
    });

    it('a missing claim does not match a missing field', async () => {
      await seed({ 'filed/a': { org: 'acme' }, 'filed/b': { text: 'no org' } });
      const member = as(withClaims({ orgId: 'acme' }));
      expect(await member.list('filed', { where: ['org', 'acme'] })).to.have.keys('a');
      await denies(member.list('filed', { where: ['org', 'other'] }));
      await denies(member.get('filed/b'));
      await denies(as('ann').get('filed/b'));
      await denies(as('ann').list('filed', { orderBy: 'org' }));
    });

    it('a dot leads into a claim, unless it is part of the name', async () => {
      const by = (provider) => as(withClaims({ firebase: { sign_in_provider: provider } }));
      await grants(by('password').get('named/a'));
      await denies(by('anonymous').get('named/a'));
      await denies(as(withClaims({ firebase: {} })).get('named/a'));
      await denies(as(null).get('named/a'));
      for (const claims of [
        { app: { plan: 'pro' } },
        { 'app.plan': 'pro' },
        { 'https://example.com/role': 'a' },
      ]) {
        await grants(as(withClaims(claims)).get('plans/a'));
      }
      await denies(as(withClaims({ app: { plan: 'free' } })).get('plans/a'));
    });

    it('a claim of another type fails its comparison, and no other grant', async () => {
      await grants(as(withClaims({ level: 2 })).get('levels/a'));
      for (const level of [1, '3', true, undefined]) {
        await denies(as(withClaims({ level })).get('levels/a'));
        await grants(as(withClaims({ level, admin: true })).get('levels/a'));
      }
    });

    it('the time of signing in is compared in seconds', async () => {
      const since = (seconds) =>
        as(withClaims({ auth_time: Math.round(Date.now() / 1000) - seconds }));
      await grants(since(10).get('recent/a'));
      await denies(since(600).get('recent/a'));
    });

    it('a member by e-mail needs the address verified, and the role', async () => {
      const guests = { 'a@x~2Eio': 'viewer', 'b@x~2Eio': 'editor' };
      await seed({ 'shared/a': { guests } });
      await grants(as(withClaims({ email: 'a@x.io', email_verified: true })).get('shared/a'));
      await denies(as(withClaims({ email: 'a@x.io', email_verified: false })).get('shared/a'));
      await denies(as(withClaims({ email: 'b@x.io', email_verified: true })).get('shared/a'));
      await denies(as(withClaims({ email_verified: true }, 'a@x.io')).get('shared/a'));
    });

    it('the owner can be a nested field', async () => {
      await denies(as('bob').set('nested/a', { author: { uid: 'ann' } }));
      await denies(as('ann').set('nested/a', { text: 'no author' }));
      await grants(as('ann').set('nested/a', { author: { uid: 'ann' } }));
      await grants(as('ann').update('nested/a', { 'author/name': 'Ann' }));
      await denies(as('ann').update('nested/a', { 'author/uid': 'bob' }));
      expect(await as('ann').list('nested', { where: ['author/uid', 'ann'] })).to.have.keys('a');
      await denies(as('bob').list('nested', { where: ['author/uid', 'ann'] }));
    });

    it('a poll closes at its time, which has a cap', async () => {
      await denies(as('ann').set('polls/a', { closesAt: inSeconds(database, 90_000) }));
      await denies(as('ann').set('polls/a', { text: 'no time' }));
      await grants(as('ann').set('polls/a', { closesAt: inSeconds(database, 600) }));
      await grants(as('ann').update('polls/a', { text: 'yes' }));
      await seed({ 'polls/a': { closesAt: inSeconds(database, -600) } });
      await denies(as('ann').update('polls/a', { text: 'late' }));
      await denies(as('ann').update('polls/a', { closesAt: inSeconds(database, 600) }));
    });

    it('!= is false for a missing field, where not() is true', async () => {
      await seed({
        'unequal/a': { text: 'a' },
        'unequal/b': { text: 'b' },
        'unequal/none': { likes: 1 },
        'negated/hidden': { hidden: true },
        'negated/none': { likes: 1 },
      });
      await grants(as(null).get('unequal/b'));
      await denies(as(null).get('unequal/a'));
      await denies(as(null).get('unequal/none'));
      await grants(as('ann').get('negated/none'));
      await denies(as('ann').get('negated/hidden'));
      await denies(as('ann').get('negated/absent'));
    });

    it('not() lets in a signed-out caller only beside anyone(), and never by their claims', async () => {
      await seed({
        'negated/a': { likes: 1 },
        'public/a': { likes: 1 },
        'public/b': { hidden: true },
      });
      await denies(as(null).get('negated/a'));
      await grants(as(null).get('public/a'));
      await denies(as(null).get('public/b'));
      await denies(as(null).get('unbanned/a'));
      await denies(as(withClaims({ banned: true })).get('unbanned/a'));
      await grants(as('ann').get('unbanned/a'));
    });

    it('a record goes from public to private, and never back', async () => {
      await denies(as('ann').set('oneWay/a', { user: 'ann', hidden: true }));
      await seed({ 'oneWay/a': { user: 'ann', hidden: false } });
      await grants(as('ann').update('oneWay/a', { hidden: true }));
      await denies(as('ann').update('oneWay/a', { hidden: false }));
      await denies(as('ann').update('oneWay/a', { hidden: REMOVE }));
    });

    it('an owner hands a record over, and cannot take it back or delete it', async () => {
      await seed({ 'gifts/a': { user: 'ann' } });
      await denies(as('bob').update('gifts/a', { user: 'bob' }));
      await denies(as('ann').remove('gifts/a'));
      await grants(as('ann').update('gifts/a', { user: 'bob' }));
      await grants(as('bob').get('gifts/a'));
      await denies(as('ann').update('gifts/a', { user: 'ann' }));
    });

    it('a counter moves by one, and a like must move it', async () => {
      await seed({ 'counters/a': { likes: 5 }, 'counters/none': { text: 'no count' } });
      for (const likes of [7, 3, REMOVE]) await denies(as('ann').update('counters/a', { likes }));
      await denies(as('ann').update('counters/none', { likes: 1 }));
      await denies(as(null).update('counters/a', { likes: 6 }));
      await grants(as('ann').update('counters/a', { likes: 4 }));
      const like = { set: 'likes/a/by/ann', to: { text: 'nice' } };
      await denies(as('ann').batch(like));
      await denies(as('ann').batch(like, { update: 'counters/a', with: { likes: 3 } }));
      await grants(as('ann').batch(like, { update: 'counters/a', with: { likes: 5 } }));
    });

    it('each user adds, changes and removes only their own key', async () => {
      await seed({ 'rated/a': { text: 'a' } });
      await grants(as('bob').update('rated/a', { 'stars/bob': 2 }));
      await grants(as('ann').update('rated/a', { 'stars/ann': 3 }));
      await grants(as('ann').update('rated/a', { 'stars/ann': 4 }));
      const others = [
        { 'stars/ann': 9 },
        { 'stars/bob': 1 },
        { 'stars/bob': REMOVE },
        { 'stars/cat': 1 },
      ];
      for (const change of [...others, { stars: { ann: 1 } }, { stars: REMOVE }, { text: 'b' }]) {
        await denies(as('ann').update('rated/a', change));
      }
      await denies(as(null).update('rated/a', { 'stars/ann': 1 }));
      await grants(as('ann').update('rated/a', { 'stars/ann': REMOVE }));
      await grants(as('j~n').update('rated/a', { 'stars/j~n': 1 }));
      await denies(as('j~n').update('rated/a', { 'stars/j~7En': 1 }));
    });

    it('a limit can name a nested field', async () => {
      const [a, b, c] = ['a', 'b', 'c'].map((name) => as(withClaims({ [name]: true })));
      await denies(a.set('parts/a', { card: { name: 'A', rank: 1 } }));
      await grants(a.set('parts/a', { card: { name: 'A' } }));
      const stored = { text: 'a', card: { name: 'A', rank: 1 } };
      await seed({ 'parts/a': stored });
      await grants(a.set('parts/a', { text: 'b', card: { name: 'B', rank: 1 } }));
      await denies(a.set('parts/a', { text: 'b', card: { name: 'B', rank: 2 } }));
      await grants(a.update('parts/a', { 'card/name': 'C', 'card/more/note': 'a' }));
      await grants(b.update('parts/a', { 'card/more/note': 'b' }));
      await grants(c.update('parts/a', { 'card/log/one': true }));
      await grants(c.update('parts/a', { 'card/more/votes/ann': true }));
      const closed = [
        { 'card/rank': 2 },
        { 'card/rank': REMOVE },
        { card: REMOVE },
        { card: { name: 'D' } },
      ];
      for (const change of [...closed, { 'card/more': REMOVE }, { 'card/more/votes/bob': true }]) {
        for (const user of [a, b, c]) await denies(user.update('parts/a', change));
      }
      for (const change of [{ text: 'c' }, { 'card/name': 'E' }, { 'card/log/one': false }]) {
        for (const user of [b, c]) await denies(user.update('parts/a', change));
      }
    });

    it('rule() sees the record and the parameters, and cannot escape its grant', async () => {
      await seed({ 'raw/a': { user: 'ann', text: 'ab' }, 'raw/free': { user: 'ann', text: 'ab' } });
      await denies(as('ann').update('raw/a', { text: 'a' }));
      await grants(as('ann').update('raw/a', { text: 'abc' }));
      await grants(as('ann').update('raw/free', { text: 'a' }));
      await denies(as('bob').update('raw/free', { text: 'b' }));
    });
  });
}

if (TESTED_DATABASES.includes('firestore')) {
  describe('queries on firestore', () => {
    const lists = {
      open: where('closesAt', '>', now),
      others: where('text', 'not-in', ['a', 'b']),
      tagged: where('tags', 'array-contains', token('orgId')),
    };
    const { as } = useStage('firestore', () => {
      const withTags = schema.extend({ tags: z.array(z.string()) });
      const sources = Object.entries(lists).map(([name, list]) => [
        name,
        f.firestore(`${name}/{id}`, { schema: withTags, allow: { list } }),
      ]);
      return f.defineModel(Object.fromEntries(sources));
    });
    const query = (name, ...filter: Parameters<typeof fs.where>) => {
      const db = fs.getFirestore(as(withClaims({ orgId: 'acme' })).app);
      return fs.getDocsFromServer(fs.query(fs.collection(db, name), fs.where(...filter)));
    };

    it('pass only with a filter that proves the comparison', async () => {
      await grants(query('open', 'closesAt', '>', inSeconds('firestore', 600)));
      await denies(query('open', 'closesAt', '>', inSeconds('firestore', -600)));
      await grants(query('others', 'text', 'not-in', ['a', 'b', 'c']));
      await grants(query('others', 'text', '==', 'c'));
      await denies(query('others', 'text', '!=', 'a'));
      await denies(query('others', 'text', '>=', 'a'));
      await denies(query('others', 'text', '==', null));
      await grants(query('tagged', 'tags', 'array-contains', 'acme'));
      await denies(query('tagged', 'tags', 'array-contains', 'other'));
      await denies(query('tagged', 'tags', 'array-contains-any', ['acme', 'other']));
    });
  });
}
