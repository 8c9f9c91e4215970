import { expect } from 'chai';
import { audit, firestore, summary } from './rules.js';

const BAN = 'get(/databases/$(database)/documents/bans/$(request.auth.uid))';
const auditRead = (test) => audit(firestore(`match /notes/{id} { allow read: if ${test}; }`));

describe('the audit, where Firestore surprises', () => {
  for (const [test, list] of [
    ["resource.data.get('private', false) == false", 'signed out'],
    ["signedIn() && !('private' in resource.data)", 'any user'],
    ["resource.data.get('private', false) != true || me(resource.data.owner)", 'signed out'],
    ['resource.data.private == false', 'conditional'],
    ["resource.data.get('private', true) == false", 'conditional'],
    ['resource == null || me(resource.data.owner)', 'conditional'],
  ]) {
    it(`counts a field that a list does not filter as absent: ${test}`, () => {
      expect(auditRead(test).access[0]).to.include({ get: 'conditional', list });
    });
  }

  it('knows that get() is never null', () => {
    const { access, findings } = auditRead(`${BAN} == null`);
    expect(access[0].get).to.equal('nobody');
    expect(findings[0].message).to.include('get() of a missing document is an error');
    expect(summary(auditRead(`${BAN} != null`))).to.deep.equal([]);
    expect(auditRead(`!(${BAN} == null)`).access[0].get).to.equal('conditional');
  });
});
