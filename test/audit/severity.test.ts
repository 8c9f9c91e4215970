import { expect } from 'chai';
import { audit, fileOf, summary } from './rules.js';

const SELF = 'auth !== null && auth.uid === $uid';
const ROLE = 'get(/databases/$(database)/documents/users/$(request.auth.uid)).data.role';
const TEXT = { '.validate': 'newData.isString()' };

const signed = (path) =>
  `match ${path} { allow create, update: if me(request.resource.data.userId); }`;
const mentioning = (field, read = 'read') =>
  `match /speakers/{id} { allow ${read}; allow create: if '${field}' in request.resource.data; }`;
const signUp = (roles, ...methods) => `
  match /users/{uid} { allow create: if me(uid) && request.resource.data.role in ['pupil', '${roles}']; }
  ${methods.map((it, at) => `match /c${at}/{id} { allow ${it}: if ${ROLE} == '${roles}'; }`).join('\n')}`;
const kept = (field) => `match /cards/{id} {
  allow create: if me(request.resource.data.${field});
  allow update: if me(resource.data.${field}); }`;

/** The kind of finding, rules in which it may be meant, and like rules in which it is a leak. */
const PAIRS = {
  'a database that is published whole': [
    'open-database',
    'match /{all=**} { allow read; allow write: if false; }',
    'match /{all=**} { allow read: if signedIn(); allow write: if false; }',
    'match /{all=**} { allow read: if request.time < timestamp.date(2027, 2, 1); }',
    'match /{all=**} { allow read; } match /orders/{id} { allow create; }',
    'match /{all=**} { allow read; } match /drafts/{id} { allow read: if signedIn(); }',
  ],
  'a tree that is published whole': [
    'open-database',
    { '.read': true, '.write': 'auth.token.admin === true' },
    { '.read': true, diaries: { $uid: { '.write': SELF } } },
    { '.read': true, '.write': true },
  ],
  'a push token that changes hands': [
    'takeover',
    signed('/pushTokens/{id}'),
    signed('/devices/{id}'),
  ],
  'a single record that its last writer signs': [
    'takeover',
    signed('/radio/playing'),
    `${signed('/radio/playing')} match /radio/playing { allow delete: if me(resource.data.userId); }`,
  ],
  'an owner who gives a record away': [
    'forged-owner',
    kept('authorId'),
    `match /cards/{id} { allow create: if signedIn(); allow delete: if me(resource.data.authorId); }`,
  ],
  'a workspace that all users share': [
    'open-write',
    'match /tasks/{id} { allow read, write: if signedIn(); }',
    'match /tasks/{id} { allow read; allow write: if signedIn(); }',
    'match /payments/{id} { allow write: if signedIn(); }',
    'match /tasks/{id} { allow get: if me(resource.data.owner); allow delete: if signedIn(); }',
  ],
  'a chat that all users read': [
    'open-read',
    { messages: { '.read': 'auth !== null' } },
    { messages: { $uid: { '.read': 'auth !== null' } } },
    "match /messages/{id} { allow read: if signedIn(); allow create: if 'receiverId' in request.resource.data; }",
  ],
  'a role on offer that only lets its holder create': [
    'self-granted',
    signUp('tutor', 'create'),
    signUp('tutor', 'write'),
    signUp('tutor', 'create', 'get'),
    signUp('admin', 'create'),
    signUp('tutor', 'create').replace(/ && request.resource.data.role in \[.*\]/, ''),
  ],
  'an inbox whose ids a stranger cannot learn': [
    'open-user-path',
    { inbox: { $uid: { '.read': SELF, $id: { '.write': 'auth !== null' } } } },
    { inbox: { $uid: { '.read': SELF, '.write': 'auth !== null' } } },
    { inbox: { $uid: { '.read': true, $id: { '.write': 'auth !== null' } } } },
  ],
  'a personal field that is published by name': [
    'exposed-field',
    { users: { $uid: { '.write': SELF, phone: { '.read': true } } } },
    { users: { $uid: { '.write': SELF, '.read': true, phone: TEXT } } },
    { users: { $uid: { '.write': SELF, password: { '.read': true } } } },
  ],
  'personal data behind a secret id': [
    'exposed-field',
    mentioning('email', 'get'),
    mentioning('email'),
    mentioning('password', 'get'),
    mentioning('email', 'get').replace('speakers', 'users'),
  ],
};

const severities = (rules, id) =>
  audit(fileOf(rules)).findings.flatMap((it) => (it.id === id ? it.severity : []));

describe('the line between a warning and an error', () => {
  for (const [name, [id, meant, ...leaks]] of Object.entries(PAIRS)) {
    it(`only warns of ${name}`, () => {
      expect([...new Set(severities(meant, id))]).to.eql(['warning']);
    });

    it(`keeps the error for what only resembles ${name}`, () => {
      for (const leak of leaks) {
        expect(new Set(severities(leak, id)), fileOf(leak)).to.eql(new Set(['error']));
      }
    });
  }
});

describe('a sensitive name', () => {
  for (const field of ['hasPassword', 'isSecret', 'requires_passcode', 'mintAddress']) {
    it(`is not ${field}`, () => {
      expect(audit(fileOf(mentioning(field))).findings).to.eql([]);
    });
  }

  it('may be the hash of a PIN', () => {
    expect(summary(audit(fileOf(mentioning('pinHash'))))).to.eql(['error exposed-field']);
  });

  it('counts where only an index mentions it', () => {
    const indexed = (field) => fileOf({ users: { '.read': true, '.indexOn': [field] } });
    expect(summary(audit(indexed('contact/email')))).to.eql(['error exposed-field']);
    expect(severities({ users: { '.read': true, '.indexOn': ['score'] } }, 'exposed-field')).to.eql(
      [],
    );
  });
});

describe('a forged owner', () => {
  it('is not called unchecked where its type is checked', () => {
    const typed = 'request.resource.data.owner is string';
    const { findings } = audit(
      fileOf(`match /cards/{id} { allow create: if signedIn() && ${typed};
        allow update: if me(resource.data.owner) && ${typed}; }`),
    );
    expect(findings.map(({ message }) => message)).to.satisfy(
      ([create, update]) =>
        create.includes("need not be the caller's uid") && update.includes('as stored must be'),
    );
  });
});

describe('a takeover', () => {
  it('does not deny a stored check that the incoming one gets around', () => {
    const either = 'me(resource.data.owner) || me(request.resource.data.owner)';
    const { findings } = audit(fileOf(`match /cards/{id} { allow update: if ${either}; }`));
    expect(findings.find(({ id }) => id === 'takeover').message).to.match(/^It is enough that/);
  });
});

describe('a role under a broader role', () => {
  const seat = "root.child('seats').child($team).child(auth.uid)";
  const team = (parent, child) => ({
    teams: { $team: { '.write': parent, budget: { '.write': child } } },
  });
  const shadows = (rules) => summary(audit(fileOf(rules))).filter((it) => /shadowed/.test(it));
  const [member, manager] = [`${seat}.exists()`, `${seat}.val() === 'manager'`].map(
    (it) => `auth !== null && ${it}`,
  );
  const nested = (parent, child) => `
    match /teams/{team}/{rest=**} { allow write: if ${ROLE} in ${parent}; }
    match /teams/{team}/budget/{id} { allow write: if ${ROLE} in ${child}; }`;

  it('is a warning where it takes nothing back', () => {
    expect(shadows(team(member, manager))).to.deep.equal(['warning shadowed-rule']);
    expect(shadows(nested("['member', 'manager']", "['manager']"))).to.deep.equal([
      'warning shadowed-rule',
    ]);
  });

  it('is no finding where it lets more users in', () => {
    expect(shadows(team(manager, member))).to.deep.equal([]);
    expect(shadows(team(manager, `${member} && !newData.exists()`))).to.deep.equal([]);
    expect(shadows(nested("['manager']", "['clerk']"))).to.deep.equal([]);
  });
});
