import { expect } from 'chai';
import { allows, audit, fileOf, firestore, realtime, summary } from './rules.js';

const OWN = 'auth !== null && auth.uid === $uid';

describe('the conference leak', () => {
  for (const [source, line, unlisted, path] of [
    [
      firestore(`match /user_data/{uid} { allow read, write: if me(uid); }
        match /raw_data/{rest=**} { allow read, write: if false; }
        match /{document=**} { allow read: if true; }`),
      6,
      'every unlisted collection open too',
      'user_data/alice',
    ],
    [
      realtime({
        '.read': true,
        raw_data: { '.read': false },
        user_data: { $uid: { '.read': OWN } },
      }),
      3,
      'every unlisted path open too',
      '/user_data/alice',
    ],
  ]) {
    it(`is a signed-out read of ${path}, and leaves ${unlisted}`, () => {
      const [blanket, leak] = audit(source).findings;
      expect(leak).to.include({ id: 'shadowed-rule', severity: 'error', line });
      expect(leak.witness).to.include({ auth: null, path });
      expect(leak.witness.existing).not.to.be.empty;
      expect(leak.related).to.have.length(2);
      expect(leak.message).to.include("another user's data").and.include(unlisted);
      expect(blanket).to.include({ id: 'open-database', line, group: leak.group });
    });
  }
});

describe('a witness', () => {
  it('is dated before the deadline that the finding names', () => {
    const source = firestore(
      'match /{a=**} { allow read: if request.time < timestamp.date(2021, 3, 4); }',
    );
    const [{ message, witness }] = audit(source).findings;
    expect(message).to.include('until 2021-03-04 (now past');
    expect(allows(source, { ...witness, time: undefined })).to.equal(false);
  });

  it('has only claims that anyone can get by signing up', () => {
    const reading = (rule) =>
      audit(realtime({ '.read': rule })).findings.find(({ id }) => id === 'open-database')?.witness
        .auth;
    expect(reading("auth.provider === 'google' && auth.token.email_verified === true")).to.eql({
      uid: 'mallory',
      token: { email_verified: true, firebase: { sign_in_provider: 'google.com' } },
    });
    expect(reading("auth.provider === 'firebreak'")).to.equal(undefined);
    expect(reading("auth.provider.beginsWith('fire')")).to.equal(undefined);
    expect(reading("auth.token.email.endsWith('@staff.test')")).to.equal(undefined);
  });

  it('meets the validation that stands in its way', () => {
    const [{ id, witness }] = audit(
      firestore(`match /notes/{id} {
        function data() { return request.resource.data; }
        allow update: if id.matches('[a-f0-9]{8}') && me(data().owner)
          && data().keys().hasOnly(['owner', 'at', 'kind', 'tags', 'version', 'title'])
          && data().at == request.time && data().kind in ['memo', 'list']
          && data().tags is list && data().tags.size() == 2 && data().title.size() >= 12
          && data().version == resource.data.version + 1;
      }`),
    ).findings;
    expect(id).to.equal('takeover');
    expect(witness.existing[witness.path].owner).to.equal('alice');
    expect(witness.data).to.include({ owner: 'mallory', kind: 'memo' });
  });

  it('is withheld where the search cannot follow a rule, and the report says so', () => {
    const source = firestore("match /{a=**} { allow read: if request.path[3:4] == path('menu'); }");
    expect(audit(source).findings.map(({ id, line }) => [id, line])).to.eql([['incomplete', 4]]);
  });

  it('is withheld, with the error, from rules that would not deploy', () => {
    const result = audit(realtime({ '.read': true, a: { '.write': 'user.uid === 1' } }));
    expect(summary(result)).to.eql(['error invalid-rule', 'warning open-database']);
    expect(result.findings.map(({ witness }) => witness)).to.eql([undefined, undefined]);
  });
});

describe('a self-granted finding', () => {
  it('names the worst gain, and then the other trusted fields', () => {
    const profile = 'get(/databases/$(database)/documents/users/$(request.auth.uid)).data';
    const [{ message, unlocks }] = audit(
      firestore(`match /users/{uid} { allow update: if me(uid); }
        match /menus/{id} { allow get: if resource.data.canteen == ${profile}.canteen; }
        match /rota/{id} { allow get: if ${profile}.level == 'admin'; }
        match /salaries/{id} { allow get: if ${profile}.level == 'admin'; }`),
    ).findings;
    expect(message).to.include('level: "admin"').and.include('can then read /salaries/{id}');
    expect(message).to.include('also set canteen');
    expect(unlocks.path).to.match(/^salaries/);
  });
});

describe('a rule that grows', () => {
  for (const count of [1, 10, 40, 120]) {
    it(`keeps its finding, or says that the search gave up, at ${count} optional fields`, () => {
      const data = 'request.resource.data';
      const fields = Array.from(
        { length: count },
        (_, at) => `(!('f${at}' in ${data}) || ${data}.f${at} is string)`,
      );
      const rule = `${fields.join(' && ')} && me(${data}.owner)`;
      const { findings } = audit(firestore(`match /a/{id} { allow update: if ${rule}; }`));
      expect(findings[0].id).to.be.oneOf(count > 40 ? ['takeover', 'incomplete'] : ['takeover']);
    });
  }
});

describe('what may be meant', () => {
  for (const [name, finding, rules] of [
    ['a shared workspace', 'open-write', 'match /tasks/{id} { allow read, write: if signedIn(); }'],
    [
      'a device that changes hands',
      'open-write',
      { push_tokens: { $token: { '.write': 'auth !== null && newData.val() === auth.uid' } } },
    ],
    ['a path called public', 'open-user-path', { public: { $uid: { '.write': 'auth !== null' } } }],
    [
      'a first value that anyone may set',
      'open-user-path',
      { cursors: { $uid: { '.write': `${OWN} || !data.exists()` } } },
    ],
    ['a path called private', 'exposed-field', { private_notes: { '.read': 'auth !== null' } }],
    ['a record behind a secret id', 'open-write', 'match /games/{id} { allow get, write; }'],
    ["a shop's address", 'exposed-field', { shops: { '.read': true, $id: { address: {} } } }],
    [
      'a seat in a lobby',
      'self-granted',
      {
        games: {
          $game: {
            players: { $uid: { '.write': OWN } },
            board: { '.read': "data.parent().child('players').hasChild(auth.uid)" },
          },
        },
      },
    ],
  ]) {
    it(`is only a warning: ${name}`, () => {
      expect(summary(audit(fileOf(rules)))).to.eql([`warning ${finding}`]);
    });
  }
});

describe('firebreak-ignore', () => {
  const OPEN = 'allow read, write;';
  const outcome = (body) => {
    const result = audit(firestore(`match /wall/{id} {\n${body}\n}`));
    return [...summary(result), ...result.ignored.map(({ reason }) => reason)];
  };

  for (const [body, expected] of [
    [`// firebreak-ignore open-write: a guest book\n// more\n\n${OPEN}`, ['a guest book']],
    [
      `${OPEN} /* firebreak-ignore takeover, open-write: see https://a.test */`,
      ['see https://a.test'],
    ],
    [`${OPEN}\n// firebreak-ignore open-write /wall/{id}: by path`, ['by path']],
    [`// firebreak-ignore open-write\n${OPEN}`, ['error open-write', 'warning bad-ignore']],
    [
      `// firebreak-ignore takeover: another kind\n${OPEN}`,
      ['error open-write', 'warning bad-ignore'],
    ],
    [
      `allow read; // firebreak-ignore open-write: another line\nallow write;`,
      ['error open-write', 'warning bad-ignore'],
    ],
    [`allow read, write: if '// firebreak-ignore open-write: text' != '';`, ['error open-write']],
  ]) {
    it(`gives ${expected.join(' and ')} for ${JSON.stringify(body)}`, () => {
      expect(outcome(body)).to.eql(expected);
    });
  }

  it('counts lines through strings that span them', () => {
    const { findings, ignored } = audit(`{"rules": {\r\n"a": {".read": "auth !== null &&\r\n true"},
      // firebreak-ignore open-database: a public mirror
      ".read": "auth.uid !== 'it\\"s'", ".write": false}}`);
    expect(ignored.map(({ id, line }) => [id, line])).to.eql([['open-database', 5]]);
    expect(summary({ findings })).to.eql(['error shadowed-rule']);
  });
});
