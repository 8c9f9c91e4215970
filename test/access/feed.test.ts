import { example } from './example.js';
import { denies, grants } from './stage.js';

example('feed', ({ as, seed }, onFirestore, call) => {
  it('users follow only in their own name, and read only their own feed', async () => {
    await seed({ 'feeds/bob/posts/p1': { author: 'ann', title: 'Hello' } });
    await grants(as('bob').set('people/ann/followers/bob', { muted: false }));
    await denies(as('ann').set('people/ann/followers/cy', { muted: false }));
    await denies(as('cy').remove('people/ann/followers/bob'));
    await grants(as('bob').list('feeds/bob/posts'));
    await denies(as('ann').list('feeds/bob/posts'));
    await denies(as(null).get('feeds/bob/posts/p1'));
    await denies(as('bob').set('feeds/bob/posts/p2', { author: 'ann', title: 'Forged' }));
  });
  onFirestore('runs its client call', () => grants(call('bob', 'follow', 'bob', 'ann')));
});
