import { anyone, defineModel, firestore, members, owner, realtime } from 'firebreak';
import { join, self, total, view } from 'firebreak';
import type { Model } from 'firebreak';
import { z } from 'zod';

function declare(prefix: string, source: typeof realtime): Model['declarations'] {
  const notes = source('firebreak_notes/{noteId}', {
    schema: z.object({
      owner: z.string(),
      title: z.string().trim().catch(''),
      body: z.string().max(100_000).default(''),
      collaborators: z.record(z.string(), z.enum(['editor', 'viewer'])).default({}),
    }),
    allow: {
      create: owner('owner'),
      update: [owner('owner'), members('collaborators', 'editor').only('title', 'body')],
      delete: owner('owner'),
    },
  });
  const likes = source('firebreak_likes/{likeId}', {
    schema: z.object({ user: z.string(), post: z.string() }),
    allow: { create: owner('user'), delete: owner('user') },
  });
  const profiles = source('firebreak_profiles/{uid}', { schema: z.object({ name: z.string() }) });
  const post = z.object({ author: z.string(), title: z.string() });
  const articles = source('firebreak_articles/{articleId}', {
    schema: post.extend({ readers: z.record(z.string(), z.boolean()) }),
  });
  const posts = source('firebreak_posts/{postId}', { schema: post });
  const follows = source('authors/{author}/followers/{uid}', {
    schema: z.object({ since: z.number() }),
  });
  return {
    [`${prefix}Profiles`]: profiles,
    [`${prefix}Articles`]: articles,
    [`${prefix}Shelves`]: view('firebreak_users/{uid}/firebreak_shelf/{articleId}', {
      from: articles,
      keys: ({ readers }) => Object.keys(readers).map((uid) => ({ uid })),
      value: ({ title }) => ({ title }),
      join: { name: join(profiles, { by: 'author', value: ({ name }) => name }) },
      read: self('uid'),
    }),
    [`${prefix}Posts`]: posts,
    [`${prefix}Follows`]: follows,
    [`${prefix}Feeds`]: view('firebreak_users/{uid}/firebreak_feed/{postId}', {
      from: posts,
      through: { source: follows, on: { author: 'author' } },
      value: ({ title }) => ({ title }),
      read: self('uid'),
    }),
    [`${prefix}Notes`]: notes,
    [`${prefix}Lists`]: view('firebreak_users/{uid}/firebreak_list/{noteId}', {
      from: notes,
      keys: (note) => [note.owner, ...Object.keys(note.collaborators)].map((uid) => ({ uid })),
      value: ({ title, owner, collaborators }, { uid }) => ({
        title,
        owner,
        role: uid === owner ? 'owner' : collaborators[uid],
      }),
      read: self('uid'),
    }),
    [`${prefix}Likes`]: likes,
    [`${prefix}Counts`]: total('firebreak_counts/{postId}', {
      from: likes,
      keys: (like) => ({ postId: like.post }),
      read: anyone(),
    }),
  };
}

export const model = defineModel({
  ...declare('realtime', realtime),
  ...declare('firestore', firestore),
});
