import { expect } from 'chai';
import {
  describeRealtime,
  explainRealtime,
  parseRealtimeRules,
  realtimeProblems,
} from '../../rules/realtime/index.js';
import { RulesSyntaxError } from '../../rules/request.js';
import { fuzz } from '../support/fuzz.js';

const reading = (rule) => JSON.stringify({ rules: { '.read': rule } });

const SAMPLE = `// "a comment
{ "rules": { /* another */
  "notes": { ".indexOn": ["owner"], "$id": {
    ".read": "auth.uid === \\"\\u0061\\" &&
              data.child('a//b').val().matches(/^[a-z]+$/i)",
    ".write": "newData.hasChildren(['a']) ? now > 1 + 2 : !root.child($id).exists()",
  } },
} }`;

describe('parseRealtimeRules', () => {
  it('keeps positions through comments, escapes and strings that span lines', () => {
    const { read } = parseRealtimeRules(SAMPLE).root.children.get('notes').wildcard.node;
    const [first, second] = read.expression.operands;
    expect(read.position).to.eql({ line: 4, column: 5 });
    expect(first.right).to.deep.include({ value: 'a', position: { line: 4, column: 28 } });
    expect(second.position).to.eql({ line: 5, column: 15 });
  });

  for (const [rule, reason] of [
    ['user.uid === 1', 'unknown variable user'],
    ["$id === 'a'", 'unknown variable $id'],
    ['constructor', 'unknown variable'],
    ['newData.exists()', 'has no newData'],
    ['data.toString()', 'unknown method'],
    ["data.val().startsWith('a')", 'unknown method "startsWith"'],
    ['data.exists', 'call it'],
    ['data.owner === 1', 'use child()'],
    ['query.limit === 1', 'no property "limit"'],
    ["auth.uid = 'a'", 'cannot assign'],
    ["data.child('a') === 1", 'call val()'],
    ['data.val().exists()', 'needs snapshot'],
    ['data.child(1).exists()', 'needs string'],
    ["data.hasChildren('a')", 'needs array'],
    ['data.hasChild()', 'takes (string)'],
    ['now + 1', 'a rule needs boolean'],
    ['now && true', '&& needs boolean'],
    ['true ? 1 : false', 'needs boolean'],
    ["typeof now === 'number'", 'no typeof operator'],
    ["'a' in auth", 'no in operator'],
    ['true; true', 'more follows'],
    ['', 'invalid expression'],
    ["auth.uid.matches('a')", 'needs regex'],
    ['auth.uid.matches(/a/g)', 'only flag'],
    ['auth.uid.matches(/a|^b/)', 'only come first'],
    ['auth.uid.matches(/(a$)/)', 'only come last'],
    ['auth.uid.matches(/(?:a)/)', 'plain ( group'],
    ['auth.uid.matches(/(a|)/)', 'cannot be empty'],
    ['auth.uid.matches(/a+?/)', 'follow a repeat'],
    ['auth.uid.matches(/(a)\\1/)', 'no \\1 escape'],
    ['auth.uid.matches(/(a{999}){999}/)', 'regular expression'],
    [`${'!'.repeat(300)}true`, 'nested'],
    [`${'('.repeat(100_000)}true`, 'nested'],
    [`now${'.a'.repeat(100_000)}`, 'nested'],
    [' '.repeat(2 ** 20), 'larger than 1 MiB'],
  ]) {
    it(`refuses the rule ${JSON.stringify(rule.slice(0, 40))}`, () => {
      expect(() => parseRealtimeRules(reading(rule))).to.throw(RulesSyntaxError, reason);
    });
  }

  for (const [source, reason] of [
    ['[]', 'one key "rules"'],
    ['{"rules": {}, "more": 1}', 'column 15'],
    ['{"rules": {"a": {}\n "b": {}}}', 'line 2, column 2: invalid JSON'],
    ['{"rules": {"a": true}}', 'must hold an object'],
    ['{"rules": {".read": 1}}', 'boolean or a string'],
    ['{"rules": {".reed": true}}', 'is not a rule'],
    ['{"rules": {".read": true, ".read": false}}', 'occurs twice'],
    ['{"rules": {".indexOn": [1]}}', 'list of strings'],
    ['{"rules": {"a/b": {}}}', 'is not a key'],
    ['{"rules": {"$a": {}, "$b": {}}}', 'second wildcard'],
    ['{"rules": {"$a": {"$a": {}}}}', 'further up'],
    ['['.repeat(100_000), 'nested'],
    ['[},'.repeat(100_000), 'invalid JSON'],
  ]) {
    it(`refuses the file ${JSON.stringify(source.slice(0, 45))}`, () => {
      expect(() => parseRealtimeRules(source)).to.throw(RulesSyntaxError, reason);
    });
  }

  it('takes a chain of 1,000 conditions', () => {
    const rules = parseRealtimeRules(reading(Array(1000).fill('now > 0').join(' && ')));
    expect(rules.root.read.expression.operands).to.have.length(1000);
  });

  it('without the check, builds the tree and lists each problem once', () => {
    const source = `{"rules": {"a": {
      ".validate": "newData.val() = 1",
      ".read": "newData.exists() && usr.uid === 1"}}}`;
    const problems = realtimeProblems(parseRealtimeRules(source, { check: false }));
    expect(
      problems.map(({ code, rule, path, position }) => [code, rule, path, position.line]),
    ).to.eql([
      ['assignment', 'validate', '/a', 2],
      ['unavailable', 'read', '/a', 3],
      ['unknown-name', 'read', '/a', 3],
    ]);
  });

  it('meets damaged files with syntax errors alone, and can evaluate whatever it parses', () => {
    const signs = '"\'\\/{}[](),:.$!=*`\n';
    const words = ['/*', '//', '\\u', '=>', 'auth', 'data', '.val()', '__proto__', '&&'];
    const { taken, refused } = fuzz({ sample: SAMPLE, signs, words, runs: 5000 }, (source) => {
      const rules = parseRealtimeRules(source, { check: false });
      realtimeProblems(rules);
      for (const method of ['read', 'set']) {
        const request = { auth: { uid: 'a' }, method, path: 'notes/n', data: { a: 1 } };
        describeRealtime(explainRealtime(rules, request));
      }
    });
    expect(Math.min(taken, refused)).to.be.above((taken + refused) * 0.06);
  });
});
