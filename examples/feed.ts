import { defineModel, firestore, owner, self, view } from 'firebreak';
import { z } from 'zod';

const mine = owner('author');

const posts = firestore('posts/{postId}', {
  schema: z.object({ author: z.string(), title: z.string() }),
  allow: { read: mine, create: mine, update: mine, delete: mine },
});

const follows = firestore('people/{author}/followers/{uid}', {
  schema: z.object({ muted: z.boolean() }),
  allow: { write: self('uid') },
});

const feed = view('feeds/{uid}/posts/{postId}', {
  from: posts,
  through: { source: follows, on: { author: 'author' }, where: (follow) => !follow.muted },
  value: ({ author, title }) => ({ author, title }),
  read: self('uid'),
});

export const model = defineModel({ posts, follows, feed });
