import { expect } from 'chai';
import { allows, audit, fileOf } from './rules.js';

const table = (rules) => audit(fileOf(rules)).access.map((row) => Object.values(row).join(', '));

describe('the table of access', () => {
  it('counts every Firestore match that covers a path', () => {
    expect(
      table(`match /menu/{id} {
          allow get;
          allow list: if signedIn() && request.query.limit <= 20;
          allow create: if me(request.resource.data.author);
          allow update: if resource.data.open == true;
          allow delete: if me(request.resource.data.author);
          match /reviews/{review} { allow create: if false; }
        }
        match /{above=**}/reviews/{id} { allow read: if signedIn(); }
        match /site/status { allow read; }`),
    ).to.eql([
      '/menu/{id}, signed out, any user, any user, conditional, nobody',
      '/menu/{id}/reviews/{review}, any user, any user, nobody, nobody, nobody',
      '/{above=**}/reviews/{id}, any user, any user, nobody, nobody, nobody',
      '/site/status, signed out, nobody, nobody, nobody, nobody',
    ]);
  });

  it('tells the kinds of write apart in Realtime Database, and lists by the parent', () => {
    expect(
      table({
        log: { '.read': 'auth !== null', $id: { '.write': '!data.exists() && newData.exists()' } },
        users: { $uid: { '.read': true, '.write': 'auth.uid === $uid && newData.exists()' } },
      }),
    ).to.eql([
      '/log, any user, any user, nobody, nobody, nobody',
      '/log/$id, any user, any user, signed out, nobody, nobody',
      '/users/$uid, signed out, nobody, conditional, conditional, nobody',
    ]);
  });
});

describe('a comparison with earlier rules', () => {
  const notes = (get) => `match /notes/{id} { allow get: if ${get}; }`;
  const OWNS = 'me(resource.data.owner)';
  const ages = (rule) => ({
    age: { '.write': 'auth !== null && !data.exists() && newData.exists()', '.validate': rule },
  });

  for (const [name, before, after, expected] of [
    ['nothing for the same rules', notes(OWNS), notes(OWNS), []],
    ['nothing for stricter ones', notes('signedIn()'), notes(OWNS), []],
    ['a wider audience', notes(OWNS), notes('true'), ['/notes/{id}, get, conditional, signed out']],
    [
      'another way in',
      notes(OWNS),
      notes(`${OWNS} || request.auth.token.staff == true`),
      ['/notes/{id}, get, conditional, conditional'],
    ],
    ['a new path', '', notes('signedIn()'), ['/notes/{id}, get, nobody, any user']],
    [
      'a looser validation',
      ages('newData.val() < 100'),
      ages('newData.val() < 200'),
      ['/age, create, any user, any user'],
    ],
  ]) {
    it(`shows ${name}`, () => {
      const against = fileOf(before);
      const { opened, findings } = audit(fileOf(after), { against });
      const witnesses = findings.filter(({ id }) => id === 'opened').map(({ witness }) => witness);
      expect(opened.map((row) => Object.values(row).join(', '))).to.eql(expected);
      expect(witnesses.map((it) => allows(against, it))).to.eql(expected.map(() => false));
    });
  }
});

describe('an update that is limited to some fields', () => {
  it('counts in the table', () => {
    const rule = "request.resource.data.diff(resource.data).affectedKeys().hasOnly(['likes'])";
    expect(table(`match /menu/{id} { allow update: if ${rule}; }`)).to.eql([
      '/menu/{id}, nobody, nobody, nobody, signed out, nobody',
    ]);
  });
});
