/** The examples that the starter also shows, and starter.test.ts tests in depth. */
import { expect } from 'chai';
import { ADMIN, REMOVE } from '../support/clients.js';
import { example } from './example.js';
import { denies, grants } from './stage.js';

example('own-items', ({ as }, onFirestore, call) => {
  it('a user lists their own entries, and never the source', async () => {
    await grants(as('ann').set('tasks/t1', { user: 'ann', text: 'Milk' }));
    await denies(as('bob').update('tasks/t1', { user: 'bob' }));
    await denies(as('ann').list('tasks'));
    await grants(as('ann').list('users/ann/tasks'));
    await denies(as('bob').list('users/ann/tasks'));
    await denies(as('ann').set('users/ann/tasks/t2', { text: 'Forged' }));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'myTasks', 'ann')));
});

example('sharing', ({ as, seed }, onFirestore, call) => {
  const draft = { owner: 'ann', text: 'Plan', team: { eve: 'editor', vic: 'viewer' } };
  beforeEach(() => seed({ 'drafts/d1': draft }));
  it('members read, editors edit, and whoever leaves loses both at once', async () => {
    await grants(as('vic').get('drafts/d1'));
    await denies(as('bob').get('drafts/d1'));
    await denies(as('vic').update('drafts/d1', { text: 'Mine' }));
    await grants(as('eve').update('drafts/d1', { text: 'Better' }));
    await denies(as('eve').update('drafts/d1', { 'team/vic': REMOVE }));
    await grants(as('eve').update('drafts/d1', { 'team/eve': REMOVE }));
    await denies(as('eve').get('drafts/d1'));
    await denies(as('eve').update('drafts/d1', { 'team/eve': 'editor' }));
  });
  onFirestore('runs its client call', async () => {
    await grants(call('vic', 'leave', 'd1', 'vic'));
    await denies(as('vic').get('drafts/d1'));
  });
});

example('private-chat', ({ as }, onFirestore, call) => {
  it('only members read and post, and only as themselves', async () => {
    await grants(as('ann').set('chats/c1', { people: { ann: true, bob: true } }));
    await grants(as('bob').set('chat_logs/c1/posts/p1', { author: 'bob', text: 'Hi' }));
    await denies(as('bob').set('chat_logs/c1/posts/p2', { author: 'ann', text: 'Hi' }));
    await denies(as('eve').set('chat_logs/c1/posts/p2', { author: 'eve', text: 'Hi' }));
    expect(await as('ann').list('chat_logs/c1/posts')).to.have.keys('p1');
    await denies(as('eve').list('chat_logs/c1/posts'));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'greet', 'ann', 'bob')));
});

example('private-space', ({ as }, onFirestore, call) => {
  it('a user creates their first record, and nobody else reaches it', async () => {
    await denies(as('bob').set('user_data/ann', { theme: 'dark' }));
    await grants(as('ann').set('user_data/ann', { theme: 'dark' }));
    await denies(as('bob').get('user_data/ann'));
    await denies(as('bob').remove('user_data/ann'));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'star', 'ann', 't1')));
});

example('unique-value', ({ as }, onFirestore, call) => {
  const take = (uid: string, handle: string, claim = handle.toLowerCase()) =>
    as(uid).batch(
      { set: `players/${uid}`, to: { handle } },
      { set: `handles/${claim}`, to: { uid } },
    );
  it('a taken value is refused in any letter case, until its claim is freed', async () => {
    await grants(take('ann', 'Ace'));
    await denies(take('bob', 'ACE'));
    await denies(take('bob', 'ACE', 'ACE'));
    await grants(take('ann', 'King'));
    await denies(as('bob').remove('handles/ace'));
    await as(ADMIN).remove('handles/ace');
    await grants(take('bob', 'ACE'));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'takeHandle', 'ann', 'Ace')));
});

example('corrections', ({ as }, onFirestore, call) => {
  it('admits what the trigger repairs, and nothing that it cannot', async () => {
    await grants(as('ann').set('labels/l1', { user: 'ann', text: false, colour: { a: 1 } }));
    await grants(as('ann').set('labels/l2', { user: 'ann' }));
    await denies(as('ann').set('labels/l3', { user: 'ann', text: { a: 1 } }));
    await denies(as('ann').set('labels/l3', { user: 'ann', size: 1 }));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'addLabel', 'ann')));
});
