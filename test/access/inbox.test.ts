import { expect } from 'chai';
import { NOW } from '../support/clients.js';
import { example } from './example.js';
import { denies, grants } from './stage.js';

example('inbox', ({ as, seed }, onFirestore, call) => {
  const like = { from: 'bob', to: 'ann', post: 'p', at: NOW };
  beforeEach(() => seed({ 'posts/p': { author: 'ann', text: 'Hi' }, 'likes/1': like }));

  it('only its user reads the shared list, and nobody writes it', async () => {
    await seed({ 'inbox/ann/items/like-1': { id: '1' }, 'inbox/ann/items/reply-1': { id: '1' } });
    expect(await as('ann').list('inbox/ann/items')).to.have.keys('like-1', 'reply-1');
    await denies(as('bob').list('inbox/ann/items'));
    for (const entry of ['inbox/ann/items/like-1', 'inbox/ann/items/reply-1']) {
      await grants(as('ann').get(entry));
      await denies(as('bob').get(entry));
      await denies(as(null).get(entry));
      await denies(as('ann').update(entry, { read: true }));
    }
  });
  it("a like reaches only the post's author, who alone marks it", async () => {
    await grants(as('bob').set('likes/2', like));
    await denies(as('bob').set('likes/3', { ...like, to: 'cy' }));
    await denies(as('bob').set('read_likes/1', { at: NOW }));
    await denies(as('ann').set('read_replies/1', { at: NOW }));
    await grants(as('ann').set('read_likes/1', { at: NOW }));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'markRead', 'like', '1')));
});
