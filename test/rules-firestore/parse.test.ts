import { expect } from 'chai';
import {
  describeFirestore,
  explainFirestore,
  parseFirestoreRules,
} from '../../rules/firestore/index.js';
import { RulesSyntaxError } from '../../rules/request.js';
import { fuzz } from '../support/fuzz.js';
import { fileOf, onNotes } from './judge.js';

const SAMPLE = `// it's a comment
rules_version = "2"
service cloud.firestore { /* another */
  match /databases/{database}/documents {
    function can(who, n) {
      let doc = get(/databases/$(database)/documents/a-b/$(who)).data
      return doc.tags[0:n].hasAny(['x', "y\\n",]) ? {'k': 1.5}.k / 2 > -1 : doc is map
    }
    match /notes/{id}/{rest=**} {
      allow get, update: if request.auth != null && can(request.auth.uid, 1)
      allow list
    }
  }
}`;
const REQUEST = {
  auth: { uid: 'ann' },
  method: 'get',
  path: 'notes/n1',
  existing: { 'a-b/ann': { tags: ['x'] } },
};

const names = (count, make) => Array.from({ length: count }, (_, at) => make(at));

describe('parseFirestoreRules', () => {
  it('reads comments, both quotes, omitted semicolons and any line ending', () => {
    for (const ending of ['\n', '\r\n', '\r']) {
      const rules = parseFirestoreRules(`\uFEFF${SAMPLE.replaceAll('\n', ending)}`);
      expect(explainFirestore(rules, REQUEST).reason).to.equal('granted at line 10');
    }
  });

  it('takes a file without a version for version 1', () => {
    expect(
      parseFirestoreRules('service cloud.firestore { match /a { allow get } }').version,
    ).to.equal(1);
  });

  for (const [body, message, version] of [
    ['match /a/{id} {\n  allow get: if id = 1; }', 'line 5, column 20: expected'],
    ['match /a/{id} { allow get if true; }', 'line 4, column 27'],
    ['match /a/{id} { allow get: if ; }', 'column 31: expected an expression'],
    ["match /a/{id} { allow get: if id == 'a; }", 'column 37: this string is not closed'],
    [
      'match /a/{id} { allow get: if id == \u2018a\u2019; }',
      'column 37: unexpected character U+2018',
    ],
    ['/* open', 'line 4, column 1: this comment is never closed'],
    ['match /a/{id} {', 'but the file ends'],
    ['match /a/{1} {}', 'a wildcard is written'],
    ['match /a/{id} { allow peek; }', 'unknown method peek'],
    [onNotes('user == 1'), 'unknown variable user'],
    [onNotes('id.length() == 1'), 'no type has a method length()'],
    [onNotes('id is text'), 'unknown type text'],
    [onNotes('math.abs(1, 2)'), 'takes 1 argument(s), not 2'],
    [onNotes('math.trunc(1.5) == 1'), 'unknown function math.trunc()'],
    ['match /a/{id} { /* allow get; */ }', 'line 4, column 1: this match is empty'],
    ['// nothing', 'line 3, column 3: this match is empty'],
    [onNotes("'a' in request.writeFields"), 'writeFields was removed'],
    [onNotes('99999999999999999999 > 1'), 'does not fit in 64 bits'],
    ['match /{a=**}/b/{id} { allow get }', 'must come last', 1],
    ['function f() { let a = 1; return a; }', 'let needs', 1],
    ['match /{a=**}/{b=**} { allow get }', 'only one recursive wildcard'],
    ['function f() { return g(); } function g() { return f(); }', 'no recursion'],
    [`function f(${names(8, (at) => `a${at}`)}) { return true; }`, 'more than 7 parameters'],
    [
      `function f() { ${names(11, (at) => `let a${at} = 1;`).join('')} return true; }`,
      'more than 10 let',
    ],
    [
      `${names(21, (at) => `function f${at}() { return f${at + 1}(); }`).join('')} function f21() { return true; }`,
      'more than 20 calls',
    ],
    [`${'match /a/b {'.repeat(10)} allow get ${'}'.repeat(10)}`, 'more than 10 deep'],
    [onNotes(`${'('.repeat(50_000)}true`), 'more than 100 levels'],
    [onNotes(`${'!'.repeat(50_000)}true`), 'more than 100 levels'],
    [onNotes(`id${'.a'.repeat(50_000)}`), 'more than 100 levels'],
    [' '.repeat(256 * 1024), '256 KiB'],
  ]) {
    it(`refuses ${JSON.stringify(body.slice(0, 55))}`, () => {
      expect(() => parseFirestoreRules(fileOf(body, version))).to.throw(RulesSyntaxError, message);
    });
  }

  it('refuses an empty service, but takes a match that holds only a function', () => {
    expect(() => parseFirestoreRules('service cloud.firestore {}')).to.throw('service is empty');
    parseFirestoreRules(fileOf('match /a/{id} { function f() { return true; } }'));
  });

  const joined = (count, part, operator) => names(count, () => part).join(` ${operator} `);
  const wrapped = (count, open, inner, close) => open.repeat(count) + inner + close.repeat(count);

  for (const [what, most, make] of [
    ['terms of a chain', 99, (count) => joined(count, 'true', '&&')],
    ['comparisons in a chain', 98, (count) => joined(count, "request.auth.uid != 'a'", '||')],
    ['pairs of brackets', 98, (count) => wrapped(count, '(', 'true', ')')],
    ['conditionals in brackets', 48, (count) => wrapped(count, '(1 != 2 ? ', 'true', ' : true)')],
    [
      'terms before a bracketed one',
      98,
      (count) => `${joined(count, 'true', '&&')} && ((((true))))`,
    ],
  ]) {
    it(`takes ${most} ${what}, and no more`, () => {
      for (const place of [
        onNotes,
        (text) => `function f() { return ${text}; }`,
        (text) => `function f() { let a = ${text}; return a; }`,
      ]) {
        const parse = (count) => () => parseFirestoreRules(fileOf(place(make(count))));
        expect(parse(most)).not.to.throw();
        expect(parse(most + 1)).to.throw(RulesSyntaxError, 'is 100 levels deep');
      }
    });
  }

  it('reads the Firestore rules of a file that has Storage rules too, in either order', () => {
    const firestore = 'service cloud.firestore { match /a/{b} { allow get; } }';
    const storage = 'service firebase.storage { match /b/{bucket}/o { allow write; } }';
    for (const text of [firestore + storage, storage + firestore]) {
      const allows = parseFirestoreRules(text).scopes.flatMap(({ block }) => block.allows);
      expect(allows.map(({ words }) => words)).to.eql([['get']]);
    }
    expect(() => parseFirestoreRules(firestore + firestore)).to.throw('declared twice');
  });

  it('refuses rules for another service', () => {
    expect(() => parseFirestoreRules('service firebase.storage {}')).to.throw(
      'not cloud.firestore',
    );
  });

  it('meets damaged files with syntax errors alone, and can evaluate whatever it parses', () => {
    const signs = '"\'\\/{}[](),:;.$!=*?-\n';
    const words = [
      '/*',
      '//',
      '$(',
      '=**',
      ' is ',
      ' in ',
      'match ',
      'let ',
      '__proto__',
      '1e999',
      '\\U000fffff',
    ];
    const { taken, refused } = fuzz({ sample: SAMPLE, signs, words, runs: 3000 }, (source) => {
      describeFirestore(explainFirestore(parseFirestoreRules(source, { check: false }), REQUEST));
      parseFirestoreRules(source);
    });
    expect(Math.min(taken, refused)).to.be.above((taken + refused) / 20);
  });
});
