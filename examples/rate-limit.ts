import { ago, allOf, before, caller, defineModel, firestore, owner, param } from 'firebreak';
import { self, serverTime, signedIn, together, where } from 'firebreak';
import { z } from 'zod';

const lastPosts = firestore('last_posts/{uid}', {
  schema: z.object({ postId: z.string(), postedAt: serverTime('write') }),
  allow: {
    create: self('uid'),
    update: allOf(self('uid'), where(before('postedAt'), '<', ago({ seconds: 30 }))),
  },
});

const posts = firestore('posts/{postId}', {
  schema: z.object({ author: z.string(), text: z.string() }),
  allow: {
    list: signedIn(),
    create: allOf(
      owner('author'),
      together(lastPosts, { uid: caller }, where('postId', '==', param('postId'))),
    ),
  },
});

export const model = defineModel({ lastPosts, posts });
