/** What the build refuses in the conditions that compare, negate and chain, and what fixes each model. */
import { expect } from 'chai';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { ModelError } from '../../functions/toolkit/model/model-error.js';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';

const { after, ago, allOf, before, caller, claim, field, found, not, now, param, token } = f;
const { members, owner, rule, self, signedIn, together, via, where } = f;

const FIELDS = {
  owner: z.string(),
  by: z.object({ uid: z.string(), name: z.string().trim().optional() }).optional(),
  org: z.string().optional(),
  state: z.enum(['draft', 'sent', 'paid']).optional(),
  banned: z.boolean().optional(),
  until: z.date().optional(),
  count: z.int().optional(),
  tags: z.array(z.string()).optional(),
  team: z.record(z.string(), z.literal(true)).optional(),
};
const [mine, me, admin] = [owner('owner'), self('uid'), claim('admin')];
const mineIs = (grant) => via('users/{uid}', { uid: caller }, grant);
const move = (from, to) => allOf(where(before('state'), from), where(after('state'), to));
const wait = (name) => where(before(name), '<', ago({ seconds: 30 }));
const unexpired = where('until', '>', now);
const sameOrg = where('org', '==', token('org'));
const blocked = via('blocks/{uid}/of/{other}', { uid: field('org'), other: caller });
const staff = via(
  'projects/{id}',
  { id: param('id') },
  via('orgs/{id}', { id: found('org') }, members('team')),
);

/** The grants of each path, with any more fields of its schema. */
type Grants = Record<string, object>;
const docs = (allow): Grants => ({ 'docs/{id}': allow });
const users = (allow): Grants => ({ 'users/{uid}': allow });
const stamped = { fields: { at: f.serverTime('write') } };

/** A model that lets a user cheat, what its refusal says, and grants that fix it. */
// prettier-ignore
const FORGERIES: Record<string, [Grants, string, ...Grants[]]> = {
  'extend their own expiry': [
    docs({ read: allOf(mine, unexpired), update: mine }), 'choose their own "until"',
    docs({ read: allOf(mine, unexpired), update: mine.except('until') }),
    docs({ read: allOf(mine, unexpired), update: allOf(mine, where(after('until'), '<=', before('until'))) }),
  ],
  'extend it by the very grant that it limits': [
    docs({ update: allOf(mine, where(now, '<', field('until'))) }), 'choose their own "until"',
    docs({ update: allOf(mine, unexpired).except('until') }),
  ],
  'choose their expiry on create': [
    docs({ read: allOf(mine, unexpired), create: mine }), 'a create grant lets the owner choose',
    docs({ read: allOf(mine, unexpired), create: mine.except('until') }),
  ],
  'extend an expiry that a lookup reads': [
    { ...docs({ read: mineIs(unexpired) }), ...users({ update: me }) }, 'choose their own "until"',
    users({ update: me.except('until') }),
  ],
  'renew a trial by any write': [
    users({ ...stamped, read: allOf(me, where('at', '>', ago({ days: 7 }))), update: me }), 'choose their own "at"',
    users({ fields: { at: f.serverTime() }, read: allOf(me, where('at', '>', ago({ days: 7 }))), create: me, update: me }),
  ],
  'top up their own credits': [
    users({ read: allOf(me, where('count', '>', 0)), update: allOf(me, where(after('count'), before('count').plus(1))) }), '"count"',
    users({ read: allOf(me, where('count', '>', 0)), create: allOf(me, where('count', 9)), update: allOf(me, where(after('count'), before('count').plus(-1))) }),
  ],
  'delete their ban': [
    { ...docs({ read: not(mineIs()) }), ...users({ delete: me }) }, 'remove the record whose existence',
    users({ create: me, delete: admin }), users({ delete: me.manages() }),
  ],
  'clear their ban': [
    { ...docs({ read: not(mineIs(where('banned', true))) }), ...users({ update: me }) }, 'choose their own "banned"',
    users({ create: me, update: me.except('banned') }), users({ update: allOf(me, where(after('banned'), true)) }),
  ],
  'clear a ban on their own record': [
    users({ update: allOf(me, not(where('banned', true))), read: me }), 'choose their own "banned"',
    users({ update: allOf(me, not(where('banned', true))).except('banned') }),
  ],
  'shed a ban by starting again': [
    { ...docs({ read: mineIs(not(where('banned', true))) }), ...users({ create: me.manages(), delete: me }) }, 'start again with a new "banned"',
    users({ create: me.manages() }), users({ create: me.manages(), delete: allOf(me, not(where('banned', true))) }),
  ],
  'lift a ban in a declared step': [
    { ...docs({ read: not(mineIs(where('state', 'sent'))) }), ...users({ update: allOf(me, move('sent', 'draft')) }) }, 'choose their own "state"',
    users({ update: allOf(me, move('draft', 'sent')) }), users({ update: allOf(me, move('sent', 'draft')).manages('state') }),
  ],
  'leave a list of banned users': [
    { ...docs({ read: via('rooms/{id}', { id: param('id') }, not(members('team'))) }), 'rooms/{id}': { update: signedIn().leaves('team') } }, 'choose their own "team"',
    { 'rooms/{id}': { update: mine } },
  ],
  'make the seat that must not be suspended': [
    { ...docs({ read: mineIs(not(where('banned', true))) }), ...users({ create: me.except('banned') }) }, 'make the record whose existence',
    users({ create: admin }),
  ],
  'mark their own record as paid': [
    docs({ read: allOf(mine, where('state', 'paid')), update: allOf(mine, move('sent', 'paid')) }), 'choose their own "state"',
    docs({ read: allOf(mine, where('state', 'paid')), update: allOf(mine, move('draft', 'sent')) }),
  ],
  'lift a ban by ingest': [
    { ...docs({ read: not(mineIs(unexpired)) }), ...users({ ingest: signedIn() }) }, 'an ingest grant',
    users({ ingest: admin }),
  ],
  'remove a block that someone else made': [
    { ...docs({ create: not(blocked) }), 'blocks/{uid}/of/{other}': { delete: self('other') } }, 'remove the record',
    { 'blocks/{uid}/of/{other}': { create: me, delete: me } },
  ],
  'get round a block by an update': [
    { ...docs({ create: allOf(mine, not(blocked)), update: mine }), 'blocks/{uid}/of/{other}': {} }, 'no via() of its own lets a user change "org"',
    docs({ create: allOf(mine, not(blocked)), update: mine.except('org') }),
  ],
  'backdate a rate limit': [
    users({ update: allOf(me, wait('until')) }), 'choose their own "until"',
    users({ update: allOf(me, wait('until'), where(after('until'), '==', now)) }),
    users({ ...stamped, create: me, update: allOf(me, wait('at')) }),
  ],
  'backdate it on create': [
    users({ create: me, update: allOf(me, wait('until'), where(after('until'), now)) }), 'a create grant lets the owner choose',
    users({ create: allOf(me, where('until', now)), update: allOf(me, wait('until'), where(after('until'), now)) }),
  ],
  'reset it by deleting the record': [
    users({ ...stamped, create: me, update: allOf(me, wait('at')), delete: me }), 'create it again, to reset "at"',
    users({ ...stamped, create: me, update: allOf(me, wait('at')), delete: allOf(me, wait('at')) }),
  ],
  'backdate one that together() reads': [
    { ...docs({ create: together('users/{uid}', { uid: caller }, wait('until')) }), ...users({ update: me }) }, 'choose their own "until"',
    users({ update: allOf(me, where(after('until'), now)) }),
  ],
  'match an unverified address': [
    docs({ read: where('org', '==', token('email')) }), 'users choose the "email"',
    docs({ read: allOf(where('org', '==', token('email')), claim('email_verified')) }),
  ],
  'look up an unverified address': [
    { ...docs({ read: [claim('email_verified', false), via('users/{uid}', { uid: token('email') })] }), ...users({}) }, 'users choose the "email"',
    docs({ read: allOf(where(token('email_verified'), true), via('users/{uid}', { uid: token('email') })) }),
  ],
  'dodge a ban by not verifying': [
    docs({ read: not(f.membersByEmail('team')) }), 'users choose the "email"',
    docs({ read: allOf(claim('email_verified'), not(f.membersByEmail('team'))) }),
  ],
  'move a record to another tenant': [
    docs({ create: allOf(mine, sameOrg), update: mine }), 'no where() of its own lets a user change "org"',
    docs({ create: allOf(mine, sameOrg), update: allOf(mine, sameOrg) }),
  ],
  'take a record over': [
    docs({ read: mine, update: where(after('owner'), caller) }), 'other than the owner change "owner"',
    docs({ read: mine, update: where(before('owner'), caller) }),
  ],
  'take over a nested owner': [
    docs({ read: owner('by.uid'), update: signedIn().only('by') }), 'change "by.uid"',
    docs({ read: owner('by.uid'), update: signedIn().except('by') }),
    docs({ read: owner('by.uid'), update: signedIn().except('by.uid') }), docs({ read: owner('by.uid'), update: signedIn().only('by.name') }),
    docs({ read: owner('by.uid'), update: signedIn().manages('by.uid') }),
  ],
  'go back a step': [
    docs({ update: [allOf(mine, move('draft', 'sent')), mine] }), 'choose their own "state"',
    docs({ update: [allOf(mine, move('draft', 'sent')), allOf(mine, move('sent', 'draft')), mine.except('state')] }),
  ],
  'set the state that they need': [
    docs({ read: allOf(mine, where('state', 'paid')), update: allOf(mine, where(after('state'), '!=', 'draft')) }), '"state"',
    docs({ read: allOf(mine, where('state', 'paid')), update: allOf(mine, where(after('state'), '!=', 'paid')) }),
  ],
  'point a chain at their own organisation': [
    { 'talks/{id}/all/{talk}': { read: staff }, 'projects/{id}': { update: signedIn() }, 'orgs/{id}': {} }, 'choose their own "org"',
    { 'projects/{id}': { create: signedIn(), update: signedIn().except('org') } },
  ],
  'join the organisation at the end of a chain': [
    { 'talks/{id}/all/{talk}': { read: staff }, 'projects/{id}': {}, 'orgs/{id}': { update: signedIn().ownKey('team') } }, 'choose their own "team"',
    { 'orgs/{id}': { update: mine } },
  ],
  ...Object.fromEntries(
    Object.entries({
      'a sign-in provider': claim('firebase.sign_in_provider', 'password'),
      'a claim that they lack': where(token('admin'), '!=', true),
      'a negated claim': not(admin),
      'not being suspended': mineIs(where('until', '<', now)),
      'not being banned': mineIs(not(where('banned', true))),
      'the text of a rule': rule({ firestore: 'request.auth.token.admin', realtime: 'auth.token.admin === true' }),
    }).map(([name, update]) => [
      `pass for an admin by ${name}`,
      [{ ...docs({ read: mine, update }), ...users({}) }, 'change "owner"', docs({ read: mine, update: allOf(update, where(token('roles'), 'in', ['admin'])) })],
    ]),
  ),
};

/** Grants, the code of their refusal, what it says, and the one database that refuses them, if only one does. */
// prettier-ignore
const MISTAKES: [object, string, string, string?][] = [
  [{ read: owner('by.id') }, 'unknown-field', 'Its fields are: by.uid, by.name'],
  [{ update: signedIn().only('by.id') }, 'unknown-field', 'no field "by.id"'],
  [{ update: signedIn().except('team.ann') }, 'unsuitable-field', 'Limit "team" as a whole'],
  [{ create: signedIn().except('who.uid'), fields: { who: z.object({ uid: z.string(), name: z.string() }) } }, 'never-passes', 'needs "who.uid"'],
  [{ read: owner('org.uid') }, 'unknown-field', '"org" is neither'],
  [{ read: where('by.name', '!=', 'a') }, 'unsuitable-field', 'a correction could turn'],
  [{ read: where('n', '!=', 1), fields: { n: z.coerce.number() } }, 'unsuitable-field', 'Remove coerce'],
  [{ read: where(token('org'), param('org')) }, 'unknown-parameter', 'no parameter {org}'],
  [{ read: where('state', '!=', 'lost') }, 'never-passes', "where('state') can never fail"],
  [{ read: where('state', 'in', ['sent', 'lost']) }, 'never-passes', 'can never hold'],
  [{ read: where('org', '>', now) }, 'never-passes', 'can never hold'],
  [{ read: where('until', '>', 5) }, 'never-passes', 'can never hold'],
  [{ read: where('banned', '>', token('a')) }, 'never-passes', 'can never hold'],
  [{ read: where('count', field('org')) }, 'never-passes', 'can never hold'],
  [{ read: where(param('id'), 5) }, 'never-passes', 'different types'],
  [{ read: where(param('id'), '<', 'a') }, 'unenforceable-grant', 'in order'],
  [{ read: where('org', 'array-contains', 'a') }, 'unsuitable-field', 'is not a list'],
  [{ read: where('tags', 'array-contains', 5) }, 'never-passes', 'can never hold', 'firestore'],
  [{ read: where(caller, 'in', field('tags')) }, 'unenforceable-grant', 'Store a map instead', 'realtime'],
  [{ read: where('org', '=', 'a') }, 'out-of-range', '"=" is no operator'],
  [{ read: where('org', '>', undefined) }, 'missing-option', '"value" has no value'],
  [{ read: where('org', 'in', 'a') }, 'wrong-kind', 'a list of constants'],
  [{ read: where('org', 'not-in', []) }, 'wrong-kind', 'an empty list'],
  [{ read: where('org', '==', ['a']) }, 'wrong-kind', "Use 'in'"],
  [{ read: where('until', '<', ago({})) }, 'missing-option', 'the duration is empty'],
  [{ read: where('until', '<', ago({ seconds: -1 })) }, 'out-of-range', 'seconds is -1'],
  [{ read: where(found('org'), 'a') }, 'unenforceable-grant', 'not inside the grant of a via()'],
  [{ read: via('docs/{id}', { id: now }) }, 'unsuitable-field', 'now is not a string'],
  [{ create: where(before('org'), 'a') }, 'never-passes', 'no record before a write'],
  [{ delete: where(after('org'), 'a') }, 'never-passes', 'no record after a write'],
  [{ update: where(after('org'), before('org').plus(1)) }, 'unsuitable-field', 'not a number'],
  [{ update: where(after('count'), before(5).plus(1)) }, 'wrong-kind', 'in before()'],
  [{ update: signedIn().ownKey('tags') }, 'unsuitable-field', 'needs a map'],
  [{ create: signedIn().ownKey('team') }, 'unenforceable-grant', 'ownKey() needs a stored record'],
  [{ read: not(signedIn()) }, 'never-passes', 'covers all of them'],
  [{ update: not(admin.only('org')) }, 'unenforceable-grant', 'limits nothing'],
  [{ create: not(together('docs/{id}', { id: 'a' })) }, 'unenforceable-grant', 'Use not(via())'],
  [{ list: not(where('banned', true)) }, 'unenforceable-grant', 'no query can prove'],
  [{ list: f.membersByEmail('team') }, 'unenforceable-grant', 'no indexed query', 'realtime'],
  [{ read: rule({}) }, 'missing-option', 'has no text for'],
  [{ read: via('docs/{id}', { id: 'a' }, rule({ firestore: 'true', realtime: 'true' })) }, 'unenforceable-grant', 'beside the lookup'],
  [{ ingest: rule({ firestore: 'true', realtime: 'true' }) }, 'unenforceable-grant', 'use rule()'],
  [{ ingest: not(self('id')) }, 'unenforceable-grant', 'cannot depend on one'],
  ...['true) || (true', 'true; allow write: if true', 'true &&', '', '/* true'].map(
    (text): [object, string, string] => [{ read: rule({ firestore: text, realtime: text }) }, 'invalid-rule', 'at line 1'],
  ),
  [{ read: rule({ firestore: 'true\n && uid == id' }) }, 'invalid-rule', 'line 2, column 5: unknown variable uid', 'firestore'],
  [{ read: rule({ realtime: 'true\n && $uid === $id' }) }, 'invalid-rule', 'line 2, column 5: unknown variable $uid', 'realtime'],
  [{ read: rule({ realtime: 'newData.exists()' }) }, 'invalid-rule', 'has no newData', 'realtime'],
  [{ list: rule({ realtime: 'data.exists()' }) }, 'unenforceable-grant', 'another for each result', 'realtime'],
];

for (const database of DATABASES) {
  /** The model's problems or, if it builds, its warnings about grants. */
  const reportsOf = (grants: Grants): string => {
    const sources = Object.entries(grants).map(([path, { fields, ingest, ...allow }]) => [
      path.split('/')[0],
      f[database](path, {
        schema: z.object({ ...FIELDS, ...fields }),
        allow,
        ingest: ingest && { allow: ingest },
      }),
    ]);
    try {
      return compileRules(f.defineModel(Object.fromEntries(sources)))
        .warnings.filter(({ code }) => code !== 'hidden-record')
        .map(({ message }) => message)
        .join('\n');
    } catch (error) {
      if (error instanceof ModelError) return error.message;
      throw error;
    }
  };

  describe(`on ${database}, the build refuses a model in which a user can`, () => {
    for (const [name, [model, says, ...fixes]] of Object.entries(FORGERIES)) {
      it(name, () => {
        expect(reportsOf(model)).to.include(says).and.include('code: forgeable-grant');
        for (const fix of fixes) expect(reportsOf({ ...model, ...fix })).to.equal('');
      });
    }
  });

  describe(`on ${database}, the build`, () => {
    it('refuses a cascade by which users can delete their own ban', () => {
      const build = (remove) => () => {
        const schema = z.object(FIELDS);
        const people = f[database]('people/{uid}', { schema, allow: { delete: remove } });
        const bans = f[database]('bans/{uid}', { schema });
        const read = not(via(bans, { uid: caller }));
        const posts = f[database]('posts/{id}', { schema, allow: { read } });
        const tidy = f.cascade(people, { delete: bans, by: 'uid' });
        compileRules(f.defineModel({ people, bans, posts, tidy }));
      };
      expect(build(me)).to.throw(ModelError, /^people: .*through the cascade tidy/);
      expect(build(admin)).not.to.throw();
      expect(build(me.manages())).not.to.throw();
    });

    it("warns when a record can be created with other users' keys", () => {
      const update = signedIn().ownKey('team');
      expect(reportsOf(docs({ create: mine, update }))).to.include("anyone's keys");
      expect(reportsOf(docs({ create: mine.except('team'), update }))).to.equal('');
    });
  });

  describe(`on ${database}, the build names the place and the cause of a mistake`, () => {
    for (const [allow, code, says, only = database] of MISTAKES) {
      if (only !== database) continue;
      it(`${code}: ${says}`, () => {
        const [operation] = Object.keys(allow);
        const option = operation === 'ingest' ? operation : `allow.${operation}`;
        expect(reportsOf(docs(allow)))
          .to.match(/^docs: /)
          .and.include(says)
          .and.include(`code: ${code}, option: ${option}`);
      });
    }
  });
}
