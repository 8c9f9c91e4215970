import { expect } from 'chai';
import fc from 'fast-check';
import { allows, audit, firestore, realtime, summary } from './rules.js';

const DOCS = '/databases/$(database)/documents';
const RUNS = {
  seed: 11,
  numRuns: Number(process.env.FIREBREAK_AUDIT_RULESETS ?? process.env.FUZZ_RUNS ?? 25),
};

/** Comparisons between any two values, whether or not that makes sense. */
function conditions(values, tests, operators) {
  const value = fc.constantFrom(...values);
  const comparison = fc
    .tuple(value, fc.constantFrom(...operators), value)
    .map((it) => it.join(' '));
  return fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...tests),
      comparison,
      tie('condition').map((it) => `!(${it})`),
      fc
        .tuple(tie('condition'), fc.constantFrom('&&', '||'), tie('condition'))
        .map((it) => `(${it.join(' ')})`),
      fc
        .tuple(tie('condition'), tie('condition'), tie('condition'))
        .map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
    ),
  })).condition;
}

const FIRESTORE = fc
  .array(
    fc.tuple(
      fc.constantFrom(
        '/users/{id}',
        '/notes/{id}',
        '/{id=**}',
        '/users/{id}/{rest=**}',
        '/{a=**}/notes/{id}',
      ),
      fc.constantFrom('read', 'write', 'update', 'create, delete'),
      conditions(
        [
          'request.auth.uid',
          'id',
          'resource.data.owner',
          'request.resource.data.owner',
          'request.resource.data',
          "'admin'",
          'null',
          '-1',
          '1e999',
          '[id, 1]',
          "{'a': id}",
          'request.time',
          'request.query.limit',
          'resource.data.keys()',
          "resource.data.get(['a', id], 0)",
          'resource.data.a.size()',
          "b'a'",
          'request.auth.token.email',
          `${DOCS}/a/$(id)`,
          `get(${DOCS}/users/$(request.auth.uid)).data.role`,
        ],
        [
          'true',
          'false',
          'signedIn()',
          'me(id)',
          'me(resource.data.owner)',
          `exists(${DOCS}/notes/$(request.auth.uid))`,
          "request.resource.data.diff(resource.data).affectedKeys().hasOnly(['a'])",
        ],
        ['==', '!=', '<', 'in'],
      ),
    ),
    { minLength: 1, maxLength: 3 },
  )
  .map((allowed) =>
    firestore(
      allowed
        .map(([path, words, test]) => `match ${path} { allow ${words}: if ${test}; }`)
        .join('\n'),
    ),
  );

const stored = [
  'auth.uid',
  "data.child('owner').val()",
  'data.val()',
  "'admin'",
  'null',
  '1e999',
  'now',
  'auth.provider',
  "root.child('users/' + auth.uid).child('role').val()",
  'root.child(data.val()).val()',
];
const tests = [
  'true',
  'false',
  'auth != null',
  'data.exists()',
  "root.child('users').hasChild(auth.uid)",
];
const onRead = conditions(stored, tests, ['==', '!=']);
const onWrite = conditions(
  [...stored, 'newData.val()', "newData.child('owner').val()", 'newData.parent().val()'],
  [...tests, "newData.hasChildren(['role'])", 'newData.val() > data.val()'],
  ['==', '!='],
);
const node = (children = {}) =>
  fc.record(
    { '.read': onRead, '.write': onWrite, '.validate': onWrite, ...children },
    { requiredKeys: [] },
  );
const REALTIME = node({ users: node({ $uid: node({ role: node() }) }) }).map(realtime);

describe('audit of random rules', () => {
  for (const [language, files] of [
    ['Firestore', FIRESTORE],
    ['Realtime Database', REALTIME],
  ]) {
    it(`gives only witnesses that replay, in ${language}`, () => {
      let witnesses = 0;
      const property = fc.property(files, files, (source, against) => {
        for (const { id, witness } of audit(source, { against }).findings) {
          if (witness) witnesses++;
          if (id === 'opened') expect(allows(against, witness)).to.equal(false);
        }
      });
      fc.assert(property, RUNS);
      expect(witnesses).to.be.above(RUNS.numRuns / 2);
    });
  }

  it('says so when functions multiply past what it can follow', () => {
    const functions = Array.from(
      { length: 18 },
      (_, at) => `function f${at}(x) { return f${at + 1}(x) && f${at + 1}(x); }`,
    );
    const matches = Array.from(
      { length: 50 },
      (_, at) => `match /c${at}/{id} { allow get: if f0(id); }`,
    );
    const source = firestore(
      [...functions, "function f18(x) { return x == 'a'; }", ...matches].join('\n'),
    );
    expect(summary(audit(source, { table: false }))).to.include('warning incomplete');
  });
});
