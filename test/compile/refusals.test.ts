/** What rules cannot enforce fails the build, with the reason and the alternative. */
import { expect } from 'chai';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { ModelError } from '../../functions/toolkit/model/model-error.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';
import { judgeOf } from './judges.js';

const mine = f.owner('owner');
const FIELDS = {
  owner: z.string(),
  state: z.enum(['open', 'shut']).optional(),
  team: z.record(z.string(), z.enum(['editor'])).optional(),
  uids: z.array(z.string()).optional(),
};
const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));
const fieldsOf = (count: number, schema: z.ZodType) =>
  Object.fromEntries(times(count, (it) => [`field${it}`, schema]));

function build(database: Database, { fields = {}, path = 'docs/{id}', ...options }) {
  const docs = f[database](path, { schema: z.object({ ...FIELDS, ...fields }), ...options });
  return compileRules(f.defineModel({ docs }));
}

/** What the error says, the source's options, and the one database that refuses them if not both. */
const REFUSED: [string, object, Database?][] = [
  ['has no field "onwer"', { allow: { read: f.where('onwer', 1) } }],
  ['has no parameter {uid}', { allow: { read: f.self('uid') } }],
  ['has no role "boss". Its values are: editor', { allow: { read: f.members('team', 'boss') } }],
  ["where('state') can never hold", { allow: { read: f.where('state', 'ajar') } }],
  ['To hide a field, leave it out of a view', { allow: { read: mine.only('state') } }],
  ['limit() bounds a list', { allow: { read: mine.limit(5) } }],
  ['cannot filter a list by the last part', { allow: { list: f.self('id') } }],
  ['needs "owner" and may not write it', { allow: { create: mine.only('state') } }],
  ['appends() needs a list or a map', { allow: { update: mine.appends('state') } }],
  ['together() needs a write', { allow: { read: f.together('docs/{id}', { id: 'a' }) } }],
  ['which is no source of the model', { allow: { read: f.via('other/{id}', { id: 'a' }) } }],
  ['yet it covers a subtree', { allow: { read: mine }, subtree: true }],
  ['deleting the record and creating it again', { allow: { delete: mine }, writeOnce: ['state'] }],
  ['an index names "sate"', { indexes: [['sate']] }],
  [
    'a correction could turn the id',
    { allow: { read: mine }, fields: { owner: z.string().trim() } },
  ],
  ['"UK" is no region', { fields: { bio: f.redacted(z.string(), { region: 'UK' }) } }],
  ['only a top-level field', { fields: { meta: z.object({ at: f.serverTime() }) } }],
  ['cannot find a role in the list', { allow: { read: f.members('uids', 'editor') } }],
  ['Make it a map keyed by uid', { allow: { read: f.members('uids') } }, 'realtime'],
  ['Give each user a view of their own', { allow: { list: f.members('team') } }, 'realtime'],
  ['by one field only', { allow: { list: f.allOf(mine, f.where('state', 'open')) } }, 'realtime'],
  [
    'would match its nested "owner"',
    { allow: { list: mine }, fields: { lent: z.object({ owner: z.string() }) } },
    'realtime',
  ],
];

describe('the build refuses a grant that rules cannot enforce', () => {
  for (const [message, options, only] of REFUSED) {
    it(`and says "${message}"`, () => {
      for (const database of DATABASES) {
        const refused = expect(() => build(database, options), database);
        if ((only ?? database) === database) refused.to.throw(ModelError, message);
        else refused.not.to.throw();
      }
    });
  }

  it('when it looks into the other database', () => {
    const docs = f.realtime('docs/{id}', { schema: z.object(FIELDS) });
    const copies = f.view('copies/{id}', {
      from: docs,
      in: 'firestore',
      value: () => 1,
      read: mine,
    });
    expect(() => compileRules(f.defineModel({ docs, copies }))).to.throw('in the other database');
  });
});

describe('before a platform limit, the build', () => {
  const lookups = (count: number) => times(count, (it) => f.via('docs/{id}', { id: `d${it}` }));

  it('refuses an 11th lookup', () => {
    expect(() => build('firestore', { allow: { read: lookups(10) } })).not.to.throw();
    expect(() => build('firestore', { allow: { read: lookups(11) } })).to.throw(
      'docs: one get could look up 11 documents, and Firestore allows 10',
    );
  });

  it('leaves checks to the trigger until a write stays within 1,000 expressions', () => {
    const fields = fieldsOf(60, z.int().min(1).max(9));
    const { firestore, enforcement } = build('firestore', { fields, allow: { create: mine } });
    const [{ rules, trigger }] = enforcement;
    expect(rules).to.include('field0').and.not.include('field59');
    expect(trigger.at(-1)?.constraint).to.include('to stay within the limit on expressions');
    const to = { owner: 'ann', ...fieldsOf(60, 9 as never) };
    const ask = { user: { uid: 'ann' }, world: {}, writes: [{ set: 'docs/d1', to }] };
    expect(judgeOf('firestore', firestore)(ask).allowed).to.equal(true);
  });

  it('warns about a source that passes them only when most of its fields are written', () => {
    const codes = (count) =>
      build('firestore', {
        fields: fieldsOf(count, z.string().optional()),
        allow: { update: mine },
      }).warnings.map((it) => it.code);
    expect(codes(60)).not.to.include('expression-limit');
    expect(codes(82)).to.include('expression-limit');
  });

  it('refuses a source that would pass them even so', () => {
    const fields = fieldsOf(150, z.string());
    expect(() => build('firestore', { fields, allow: { create: mine } })).to.throw(
      /docs: one create could evaluate \d+ expressions, and Firestore allows 1000/,
    );
  });

  it('keeps every chain of checks short enough to compile', () => {
    const flags = (count: number) => ({ flags: z.object(fieldsOf(count, z.boolean())) });
    const deferred = (fields: object) =>
      build('firestore', { fields, allow: { create: mine } }).enforcement[0].trigger;
    expect(deferred(flags(80)).map(({ field }) => field)).not.to.include('flags');
    expect(deferred(flags(100)).map(({ field }) => field)).to.include('flags');
    const read = times(100, (it) => f.claim(`role${it}`));
    expect(() => build('firestore', { allow: { read } })).to.throw(
      /docs: one condition chains its checks \d+ deep, and Firestore compiles 99/,
    );
  });

  it('refuses a path with too many parameters', () => {
    const path = times(20, (it) => `level/{id${it}}`).join('/');
    expect(() => build('firestore', { path, allow: { read: mine } })).to.throw('would not deploy');
  });

  it('refuses a 201st composite index', () => {
    const withIndexes = (count: number) => () =>
      build('firestore', { indexes: times(count, (it) => ['owner', `team.uid${it}`]) });
    expect(withIndexes(200)).not.to.throw();
    expect(withIndexes(201)).to.throw('201 composite indexes, and Firestore allows 200');
  });

  it('refuses a file that is too large', () => {
    const state = z.enum(times(20, (it) => `${it}`.padEnd(60_000, 'x')));
    const options = { fields: { state }, allow: { create: mine } };
    expect(() => build('realtime', options)).to.throw(ModelError, 'would not deploy');
    expect(() => build('firestore', options)).to.throw(ModelError, /bytes|would not deploy/);
  });
});
