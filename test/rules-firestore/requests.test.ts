import { expect } from 'chai';
import { authorize, parseFirestoreRules, Timestamp } from '../../rules/firestore/index.js';
import { DOCS, explain, fileOf, onNotes, resultOf } from './judge.js';

const chain = (count, part, operator) =>
  Array.from({ length: count }, (_, at) => part(at)).join(` ${operator} `);

describe('Firestore matches', () => {
  const allowed = (body, paths, version) =>
    paths.map((path) => explain(body, { path }, version).allowed);

  it('lets a recursive wildcard be empty in version 2 only', () => {
    const body = 'match /a/{id}/{rest=**} { allow get; }';
    expect(allowed(body, ['a/1', 'a/1/b/2', 'b/1'], 1)).to.eql([false, true, false]);
    expect(allowed(body, ['a/1', 'a/1/b/2', 'b/1'], 2)).to.eql([true, true, false]);
  });

  it('binds a recursive wildcard to a path, wherever it stands', () => {
    const body = "match /{above=**}/b/{id} { allow get: if above == path('a/1') && id == '2'; }";
    expect(allowed(body, ['a/1/b/2', 'a/9/b/2', 'a/1/c/2'])).to.eql([true, false, false]);
  });

  it('does not reach subcollections, and adds up the statements that match', () => {
    const body = `match /a/{id} { allow get: if resource.data.absent; allow get: if false; }
      match /{any}/open { allow get; }`;
    expect(allowed(body, ['a/open', 'a/1', 'a/open/b/open'])).to.eql([true, false, false]);
  });

  it('expands read and write into their methods', () => {
    const verdicts = (word) =>
      ['get', 'list', 'create', 'update', 'delete'].filter(
        (method) =>
          explain(`match /a/{id} { allow ${word}; }`, {
            method,
            path: method === 'list' ? 'a' : 'a/1',
          }).allowed,
      );
    expect(['read', 'write', 'get, delete'].map(verdicts)).to.eql([
      ['get', 'list'],
      ['create', 'update', 'delete'],
      ['get', 'delete'],
    ]);
  });

  it('gives each method its own resource and request', () => {
    const existing = { 'notes/n1': { v: 1 } };
    const on = (method, condition) => resultOf(condition, { method, existing, data: { v: 2 } });
    expect(on('create', "resource == null && request.method == 'create'")).to.equal(true);
    expect(on('update', 'resource.data.v == 1 && request.resource.data.v == 2')).to.equal(true);
    expect(on('delete', 'request.resource == null')).to.equal(true);
    expect(on('get', 'request.resource.data.v == 2')).to.equal('error');
    expect(resultOf("request.auth.uid != 'ann'", { auth: null })).to.equal('error');
  });
});

describe('Firestore functions', () => {
  it('are scoped as written, and may be declared after their use', () => {
    const body = `function outer() { return name(); }
      function name() { return 'outer'; }
      match /notes/{id} {
        allow get: if outer() == 'outer' && name() == 'n1' && hide('x') == 'x/n1';
        function name() { return id; }
        function hide(id) { let slash = id + '/'; let whole = slash + name(); return whole; }
      }`;
    expect(explain(body).allowed).to.equal(true);
    expect(explain(body, { path: 'notes/n2' }).allowed).to.equal(false);
  });

  it('fail on a bad argument or binding only if they use it', () => {
    const body = (use) => `function f(a) { let b = 1 / 0; return ${use}; } ${onNotes('f(1 / 0)')}`;
    expect(['true', 'a == 1', 'b == 1'].map((use) => explain(body(use)).trace[0].result)).to.eql([
      true,
      'error',
      'error',
    ]);
  });
});

describe('Firestore lookups', () => {
  const existing = { 'users/ann': { role: 'admin' }, 'notes/n1': { v: 1 } };

  it('read the stored documents, and bill each one once', () => {
    const user = `${DOCS}/users/$(request.auth.uid)`;
    const condition = `exists(${user}) && get(${user}).data.role == 'admin' && exists(${DOCS}/users/bob)`;
    expect(explain(onNotes(condition), { existing })).to.deep.include({
      allowed: false,
      billedReads: 2,
      lookups: ['users/ann', 'users/bob'],
    });
    expect(explain(onNotes(`true || ${condition}`), { existing }).billedReads).to.equal(0);
  });

  it('see the write only through getAfter and existsAfter', () => {
    const note = `${DOCS}/notes/$(id)`;
    const update = { method: 'update', data: { v: 2 }, existing };
    expect(resultOf(`get(${note}).data.v == 1 && getAfter(${note}).data.v == 2`, update)).to.equal(
      true,
    );
    expect(
      resultOf(`exists(${note}) && !existsAfter(${note})`, { method: 'delete', existing }),
    ).to.equal(true);
  });

  for (const path of [
    '/users/ann',
    `${DOCS}/users`,
    `${DOCS}/users/$('')`,
    `${DOCS}/users/$([])`,
  ]) {
    it(`fail on ${path}`, () =>
      expect(resultOf(`exists(${path})`, { existing })).to.equal('error'));
  }
});

describe('Firestore limits', () => {
  it('deny past 10 lookups, whatever follows', () => {
    const attempt = (count) =>
      explain(onNotes(`${chain(count, (at) => `exists(${DOCS}/a/d${at})`, '||')} || true`));
    expect(attempt(10).allowed).to.equal(true);
    expect(attempt(11)).to.include({
      allowed: false,
      reason: 'more than 10 documents were looked up',
    });
  });

  it('deny past 20 lookups in one batch', () => {
    const rules = parseFirestoreRules(fileOf(onNotes(`!exists(${DOCS}/locks/$(id))`)));
    const context = { auth: null, time: new Timestamp(0n), documents: { before() {}, after() {} } };
    const batch = (length) =>
      Array.from({ length }, (_, at) => ({ method: 'delete', path: `notes/n${at}` }));
    expect([20, 21].map((size) => authorize(rules, context, batch(size)).at(-1).allowed)).to.eql([
      true,
      false,
    ]);
  });

  it('deny past 1,000 expressions', () => {
    // 333 operands, and 332 operators that count twice each.
    const group = `(${chain(37, () => 'true', '&&')})`;
    const attempt = (more) => explain(onNotes(chain(9, () => group, '&&') + more));
    expect(attempt(' && true')).to.include({ allowed: true, expressions: 1000 });
    expect(attempt(' && !false').reason).to.equal('more than 1000 expressions were evaluated');
  });

  it("count operators as Google's emulator does", () => {
    const counts = {
      'true && true': 4,
      'true || true || true': 3,
      '1 is int': 3,
      'true ? 1 : 2': 4,
      'false ? 1 : 2': 6,
    };
    for (const [condition, expressions] of Object.entries(counts)) {
      expect(explain(onNotes(condition)), condition).to.include({ expressions });
    }
  });

  it('stop a value that keeps doubling', () => {
    const body = `function twice(x) { return x + x; } ${onNotes(`${'twice('.repeat(40)}'ab'${')'.repeat(40)} != ''`)}`;
    expect(explain(body).trace[0].decidedBy[0].error).to.include('larger than 4 MiB');
  });
});
