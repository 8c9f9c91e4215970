import { accounts, allOf, cascade, defineModel, field, firestore, join, owner } from 'firebreak';
import { param, self, serverTime, signedIn, via, view, where } from 'firebreak';
import { z } from 'zod';

const posts = firestore('posts/{postId}', {
  schema: z.object({ author: z.string(), text: z.string() }),
  allow: { read: signedIn(), create: owner('author') },
});

const sent = z.object({ from: z.string(), to: z.string(), post: z.string(), at: serverTime() });
const toAuthor = via(posts, { postId: field('post') }, where('author', '==', field('to')));
const send = allOf(owner('from'), toAuthor).manages('to');

const likes = firestore('likes/{id}', {
  schema: sent,
  owner: 'from',
  allow: { create: send, delete: owner('from') },
});
const replies = firestore('replies/{id}', {
  schema: sent.extend({ text: z.string() }),
  owner: 'from',
  allow: { create: send, update: owner('from').only('text'), delete: owner('from') },
});

const mark = z.object({ at: serverTime() });
const gotLike = via(likes, { id: param('id') }, owner('to'));
const gotReply = via(replies, { id: param('id') }, owner('to'));
const likeMarks = firestore('read_likes/{id}', {
  schema: mark,
  allow: { create: gotLike, delete: gotLike },
});
const replyMarks = firestore('read_replies/{id}', {
  schema: mark,
  allow: { create: gotReply, delete: gotReply },
});

const inboxLikes = view('inbox/{uid}/items/like-{id}', {
  from: likes,
  keys: (like) => ({ uid: like.to }),
  value: ({ from, post, at }, { id }) => ({ kind: 'like', id, from, post, at }),
  join: { read: join(likeMarks, { by: 'id', value: () => true }) },
  read: self('uid'),
});
const inboxReplies = view('inbox/{uid}/items/reply-{id}', {
  from: replies,
  keys: (reply) => ({ uid: reply.to }),
  value: ({ from, post, at, text }, { id }) => ({ kind: 'reply', id, from, post, at, text }),
  join: { read: join(replyMarks, { by: 'id', value: () => true }) },
  read: self('uid'),
});

export const model = defineModel({
  posts,
  likes,
  replies,
  likeMarks,
  replyMarks,
  inboxLikes,
  inboxReplies,
  dropLikeMarks: cascade(likes, { delete: likeMarks, by: 'id' }),
  dropReplyMarks: cascade(replies, { delete: replyMarks, by: 'id' }),
  erasePosts: cascade(accounts, { delete: posts, by: 'author' }),
  eraseSentLikes: cascade(accounts, { delete: likes, by: 'from' }),
  eraseSentReplies: cascade(accounts, { delete: replies, by: 'from' }),
  dropLikes: cascade(posts, { delete: likes, by: 'post' }),
  dropReplies: cascade(posts, { delete: replies, by: 'post' }),
});
