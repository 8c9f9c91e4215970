/** The examples that compare times, claims and versions, or that negate and chain lookups. */
import { expect } from 'chai';
import { encodeKey } from '../../functions/toolkit/model/key.js';
import { NOW } from '../support/clients.js';
import { example } from './example.js';
import { denies, grants, inSeconds } from './stage.js';

example('organisations', ({ as, seed, database }, onFirestore, call) => {
  const withEmail = (uid, email, verified = true) => ({
    uid,
    claims: { email, email_verified: verified },
  });
  const bob = withEmail('bob', 'bob@example.com');
  const invitation = `org_invitations/acme/emails/${encodeKey('bob@example.com')}`;
  const seat = 'org_seats/acme/users/bob';
  const lasting = (seconds) => ({ role: 'viewer', expiresAt: inSeconds(database, seconds) });
  beforeEach(() => seed({ 'orgs/acme': { owner: 'ann', name: 'Acme' } }));

  it('the verified holder of an invited address joins, with the role of the invitation', async () => {
    await denies(as(bob).set(invitation, lasting(600)));
    await denies(as(bob).set(seat, { role: 'viewer' }));
    await grants(as('ann').set(invitation, lasting(600)));
    for (const other of [
      withEmail('bob', 'bob@example.com', false),
      withEmail('bob', 'eve@example.com'),
      'bob',
    ]) {
      await denies(as(other).get(invitation));
      await denies(as(other).set(seat, { role: 'viewer' }));
    }
    await grants(as(bob).get(invitation));
    await denies(as(bob).set(seat, { role: 'editor' }));
    await denies(as(bob).set('org_seats/acme/users/eve', { role: 'viewer' }));
    await denies(as(bob).set('org_seats/other/users/bob', { role: 'viewer' }));
    await grants(as(bob).set(seat, { role: 'viewer' }));
  });

  it('an invitation expires, and its holder cannot renew it', async () => {
    await seed({ [invitation]: lasting(-600) });
    await denies(as(bob).set(seat, { role: 'viewer' }));
    await denies(as(bob).set(invitation, lasting(600)));
  });

  it("a task is open to the seats of its project's organisation", async () => {
    await seed({
      [seat]: { role: 'viewer' },
      'org_seats/acme/users/cat': { role: 'editor' },
      'org_seats/other/users/eve': { role: 'editor' },
    });
    await denies(as('eve').set('projects/p1', { org: 'acme', title: 'A' }));
    await grants(as('cat').set('projects/p1', { org: 'acme', title: 'A' }));
    await denies(as('eve').set('projects/p1', { org: 'other', title: 'A' }));
    await grants(as('cat').set('project_tasks/p1/tasks/t1', { text: 'a' }));
    await denies(as('bob').set('project_tasks/p1/tasks/t2', { text: 'a' }));
    await denies(as('cat').set('project_tasks/none/tasks/t1', { text: 'a' }));
    expect(await as('bob').list('project_tasks/p1/tasks')).to.have.keys('t1');
    await denies(as('eve').list('project_tasks/p1/tasks'));
    await denies(as(null).list('project_tasks/p1/tasks'));
    await grants(as('ann').remove(seat));
    await denies(as('bob').list('project_tasks/p1/tasks'));
  });

  onFirestore('runs its client call, on an address that is stored as it is', async () => {
    await grants(as('ann').set('org_invitations/acme/emails/bob@example.com', lasting(600)));
    await grants(call(bob, 'accept', 'acme', 'bob', 'bob@example.com'));
  });
});

example('approval', ({ as, seed }, onFirestore, call) => {
  const approver = (uid) => ({ uid, claims: { role: 'approver' } });
  const expense = (state) => ({ author: { uid: 'ann', name: 'Ann' }, cents: 5, state });
  const STATES = ['draft', 'sent', 'approved', 'rejected'];

  it('an expense moves only along the declared steps, each by the right person', async () => {
    const allowed = [];
    for (const [name, user] of Object.entries({
      author: approver('ann'),
      approver: approver('max'),
      other: 'bob',
    })) {
      for (const from of STATES) {
        for (const state of STATES.filter((it) => it !== from)) {
          await seed({ 'expenses/e1': expense(from) });
          const moved = as(user).update('expenses/e1', { state });
          await moved.then(
            () => allowed.push(`${name}: ${from} to ${state}`),
            () => denies(moved),
          );
        }
      }
    }
    expect(allowed).to.eql([
      'author: draft to sent',
      'approver: sent to approved',
      'approver: sent to rejected',
    ]);
  });

  it('only a draft is created, edited or deleted, and only by its author', async () => {
    await denies(as('ann').set('expenses/e1', expense('approved')));
    await denies(as('ann').set('expenses/e1', expense('sent')));
    await denies(as('bob').set('expenses/e1', expense('draft')));
    await grants(as('ann').set('expenses/e1', expense('draft')));
    await denies(as('ann').update('expenses/e1', { 'author/uid': 'bob' }));
    await denies(as(approver('max')).get('expenses/e1'));
    await grants(as('ann').update('expenses/e1', { cents: 7, state: 'sent' }));
    await denies(as('ann').update('expenses/e1', { cents: 9 }));
    await denies(as('ann').remove('expenses/e1'));
    await denies(as(approver('max')).update('expenses/e1', { cents: 9, state: 'approved' }));
    expect(await as(approver('max')).list('expenses', { where: ['state', 'sent'] })).to.have.keys(
      'e1',
    );
    await denies(as(approver('max')).list('expenses', { where: ['state', 'draft'] }));
    await denies(as(approver('max')).list('expenses'));
  });

  onFirestore('runs its client call', async () => {
    await seed({ 'expenses/e1': expense('sent') });
    await grants(call(approver('max'), 'approve', 'e1'));
  });
});

example('blocks', ({ as, database }, onFirestore, call) => {
  const moderator = { uid: 'mo', claims: { moderator: true } };
  let sent = 0;
  const send = (from, to) =>
    as(from).set(`messages/m${sent++}`, { from: from ?? 'ann', to, text: 'Hi' });

  it('a block stops one sender, who cannot lift it', async () => {
    await grants(send('bob', 'ann'));
    await denies(send(null, 'ann'));
    await grants(as('ann').set('blocks/ann/users/bob', { at: NOW }));
    await denies(send('bob', 'ann'));
    await grants(send('bob', 'cat'));
    await grants(send('ann', 'bob'));
    await denies(as('bob').remove('blocks/ann/users/bob'));
    await grants(as('ann').remove('blocks/ann/users/bob'));
    await grants(send('bob', 'ann'));
  });

  it('a ban holds until its time, and only a moderator changes that', async () => {
    await grants(as(moderator).set('bans/bob', { until: inSeconds(database, 600) }));
    await denies(send('bob', 'ann'));
    await denies(as('bob').remove('bans/bob'));
    await denies(as('bob').update('bans/bob', { until: inSeconds(database, -600) }));
    await grants(as(moderator).update('bans/bob', { until: inSeconds(database, -600) }));
    await grants(send('bob', 'ann'));
  });

  onFirestore('runs its client call', () => grants(call('ann', 'block', 'ann', 'bob')));
});

example('rate-limit', ({ as, seed, database }, onFirestore, call) => {
  const post = (id) => ({ set: `posts/${id}`, to: { author: 'ann', text: 'Hi' } });
  const stamp = (postId, postedAt: unknown = NOW) => ({
    set: 'last_posts/ann',
    to: { postId, postedAt },
  });
  const postedAgo = (seconds) =>
    seed({ 'last_posts/ann': stamp('old', inSeconds(database, -seconds)).to });

  it('a user posts once in 30 seconds', async () => {
    await grants(as('ann').batch(post('p1'), stamp('p1')));
    await postedAgo(1);
    await denies(as('ann').batch(post('p2'), stamp('p2')));
    await postedAgo(40);
    await grants(as('ann').batch(post('p2'), stamp('p2')));
  });

  it('the time cannot be skipped, backdated, shared or reset', async () => {
    await denies(as('ann').batch(post('p1')));
    await denies(as('ann').batch(post('p1'), stamp('p1', inSeconds(database, -60))));
    await denies(as('ann').batch(post('p1'), post('p2'), stamp('p1')));
    await postedAgo(1);
    await denies(as('ann').remove('last_posts/ann'));
    await denies(as('ann').batch(post('old')));
  });

  onFirestore('runs its client call', () => grants(call('ann', 'post', 'ann', 'Hi')));
});
