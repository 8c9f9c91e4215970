import { expect } from 'chai';
import {
  accounts,
  anyone,
  cascade,
  claim,
  createFunctions,
  defineModel,
  derivedField,
} from 'firebreak';
import { firestore, geoPoint, join, latest, owner, pii, realtime, redacted, self } from 'firebreak';
import { signedIn, total, unique, view } from 'firebreak';
import { z } from 'zod';

const schema = z.object({ user: z.string(), n: z.int().optional(), other: z.string().optional() });
const a = realtime('a/{id}', { schema });
const b = realtime('b/{id}', { schema });
const copy = { from: a, value: () => true, read: anyone() };
const withFields = (fields, options = {}) => ({
  bad: realtime('bad/{uid}', { schema: z.object(fields), ...options }),
});
const email = pii(z.string(), 'subject');

const CASES: [string, () => object, RegExp][] = [
  [
    "a view inside a source's field",
    () => ({ a, bad: view('a/{id}/other', copy) }),
    /^bad: .* overlaps a\/\{id\} \(a\)\. Remove the field "other"/,
  ],
  [
    'a source inside a view',
    () => ({ a, c: view('c/{id}', copy), bad: realtime('c/{id}/more', { schema }) }),
    /^bad: .* overlaps c\/\{id\} \(c\)\. Move/,
  ],
  ['one path twice', () => ({ a, bad: realtime('a/{other}', { schema }) }), /^bad: .* overlaps/],
  [
    'a name beside a parameter',
    () => ({ x: realtime('c/{id}/x', { schema }), bad: realtime('c/one/y', { schema }) }),
    /^bad: .* overlaps/,
  ],
  [
    'a reserved path',
    () => ({ bad: firestore('violations/{uid}/entries/{id}', { schema }) }),
    /overlaps .* \(Firebreak's violations\)/,
  ],
  [
    'a malformed path',
    () => ({ bad: realtime('a/$id', { schema }) }),
    /^bad: the segment "\$id".* \[code: invalid-path, option: path, path: a\/\$id\]$/,
  ],
  [
    "a view that lacks its source's parameter",
    () => ({ a, bad: view('v/{uid}', { ...copy, keys: () => [] }) }),
    /^bad: its path lacks \{id\}.* Add that/,
  ],
  [
    'a parameter without a value',
    () => ({ a, bad: view('v/{uid}/{id}', copy) }),
    /^bad: nothing gives a value to \{uid\}\. Add keys/,
  ],
  [
    'a source that was left out',
    () => ({ bad: view('v/{id}', copy) }),
    /^bad: it uses a\/\{id\}, which is not in the model/,
  ],
  ['something else', () => ({ bad: schema }), /^bad: this is not a declaration/],
  [
    'a cycle of triggers',
    () => ({
      a,
      b,
      x: derivedField(a, 'n', { from: b, sum: (it) => it.n }),
      y: derivedField(b, 'n', { from: a, sum: (it) => it.n }),
    }),
    /^x: it is part of a cycle of triggers \(x .* y .* x\)\. Keep/,
  ],
  [
    'a shared read of PII',
    () => withFields({ email }, { allow: { read: [self('uid'), claim('admin')] } }),
    /^bad: users other .* \(email\).* through a view/,
  ],
  [
    'a list of text that is yet to be redacted',
    () => withFields({ bio: redacted(z.string()) }, { allow: { list: signedIn() } }),
    /^bad: users other .* \(bio\)/,
  ],
  [
    "a subject's view that others read",
    () => {
      const { bad } = withFields({ email }, { owner: 'uid' });
      return { people: bad, bad: view('v/{uid}', { ...copy, from: bad, forSubject: true }) };
    },
    /^bad: it is forSubject/,
  ],
  [
    'two policies',
    () => withFields({ bio: pii(redacted(z.string()), 'subject') }),
    /two privacy policies/,
  ],
  ['PII in a tuple', () => withFields({ pair: z.tuple([email]) }), /PII field lies inside a tuple/],
  [
    'PII behind z.lazy',
    () => withFields({ later: z.lazy(() => z.object({ email })) }),
    /PII field lies inside a lazy/,
  ],
  [
    'PII behind a pipe',
    () => withFields({ text: z.string().pipe(email) }),
    /inside the output of a pipe/,
  ],
  [
    'an owner that is PII',
    () => withFields({ email }, { allow: { read: owner('email') } }),
    /"email" is tagged as PII/,
  ],
  ['an unsafe field name', () => withFields({ 'a.b': z.string() }), /field name "a\.b"/],
  [
    'a type that cannot be stored',
    () => withFields({ set: z.set(z.string()) }),
    /neither database stores a z\.set/,
  ],
  [
    'a point on Realtime Database',
    () => withFields({ at: geoPoint() }),
    /cannot store the geoPoint in "at"/,
  ],
  [
    'an unknown operation',
    () => withFields({}, { allow: { remove: anyone() } }),
    /"remove" is no operation/,
  ],
  ['an ingest endpoint for nobody', () => withFields({}, { ingest: {} }), /nobody could call/],
  [
    'an ingest grant by path',
    () => withFields({}, { ingest: { allow: self('uid') } }),
    /replace any record whole/,
  ],
  [
    'a required derived field',
    () => ({ a, b, bad: derivedField(a, 'user', { from: b }) }),
    /^bad: the field "user" is required/,
  ],
  [
    'clearing a required field',
    () => ({ a, bad: cascade(accounts, { clear: a, by: 'user' }) }),
    /would make the record a violation/,
  ],
  ...['id', 'other'].map((by) => [
    `a cascade whose "${by}" could name the records of several users`,
    () => {
      const lists = realtime('users/{uid}/lists/{listId}', { schema });
      return { a, lists, bad: cascade(lists, { delete: a, by }) };
    },
    /the cascade from users\/\{uid\}\/lists\/\{listId\} has no value for \{uid\}/,
  ]),
  [
    'a join by a number',
    () => ({
      a,
      b,
      bad: view('v/{id}', { ...copy, join: { j: join(b, { by: 'n', value: () => 1 }) } }),
    }),
    /"n" holds no ids/,
  ],
  [
    'a misspelt field',
    () => ({ a, bad: unique('u/{name}', { from: a, field: 'usr' }) }),
    /no field "usr"\. Its fields are: user, n, other/,
  ],
  [
    'shards without {shard}',
    () => ({ a, bad: total('t/all', { from: a, read: anyone(), shards: 4 }) }),
    /go together/,
  ],
  [
    'too long a latest',
    () => ({ a, bad: latest('l/all', { ...copy, by: () => 1, count: 101 }) }),
    /count is 101\. .* from 1 to 100/,
  ],
  ...Object.entries({
    source: () => realtime('c/{id}', { schema, typo: 1 }),
    ingest: () => realtime('c/{id}', { schema, ingest: { typo: 1 } }),
    view: () => view('v/{id}', { ...copy, typo: 1 }),
    total: () => total('t/all', { from: a, read: anyone(), typo: 1 }),
    latest: () => latest('l/all', { ...copy, by: () => 1, count: 1, typo: 1 }),
    join: () => join(b, { by: 'user', value: () => 1, typo: 1 }),
    derivedField: () => derivedField(a, 'n', { from: b, typo: 1 }),
    unique: () => unique('u/{name}', { from: a, field: 'user', typo: 1 }),
    cascade: () => cascade(b, { delete: a, by: 'user', typo: 1 }),
    redacted: () => withFields({ bio: redacted(z.string(), { typo: 1 }) }).bad,
    defineModel: () => defineModel({ a }, { typo: 1 }),
    createFunctions: () => createFunctions(defineModel({ a }), { typo: 1 }),
  }).map(([name, declare]) => [
    `an unknown option of ${name}`,
    () => ({ bad: declare() }),
    /"typo" is no option/,
  ]),
  [
    'an unknown policy',
    () => withFields({ email: pii(z.string(), 'remove') }),
    /"remove" is no policy. Use drop, mask/,
  ],
  [
    'an unknown database',
    () => ({ a, bad: view('v/{id}', { ...copy, in: 'rtdb' }) }),
    /"rtdb" is no database/,
  ],
  [
    'a source that is not yet defined',
    () => ({ bad: view('v/{id}', { ...copy, from: undefined }) }),
    /^bad: the option "from" has no value/,
  ],
  [
    'a cascade that both deletes and clears',
    () => ({ a, b, bad: cascade(b, { delete: a, clear: a, by: 'other' }) }),
    /"clear" is no option/,
  ],
];

describe('a bad model', () => {
  for (const [title, declarations, message] of CASES) {
    it(`fails for ${title}`, () => {
      expect(() => defineModel(declarations())).to.throw(message);
    });
  }

  it("fails for a source that takes another function's name", () => {
    expect(() => createFunctions(defineModel({ Resume: a }))).to.throw('taken by resume');
  });

  it('is not one whose Firestore document has a subcollection, or whose schema is recursive', () => {
    const tree = z.object({
      get children() {
        return z.array(tree);
      },
    });
    const model = defineModel({
      a: firestore('a/{id}', { schema: tree }),
      b: firestore('a/{id}/b/{other}', { schema }),
    });
    expect(model.all('source')).to.have.length(2);
  });
});
