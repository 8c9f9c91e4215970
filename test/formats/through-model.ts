/** The model and the records of the `through` fixtures. Changing them changes what the fixtures mean. */
import { defineModel, join, view } from 'firebreak';
import { z } from 'zod';

export function throughModelIn(source) {
  const posts = source('posts/{author}/all/{id}', {
    schema: z.object({ title: z.string(), team: z.string() }),
  });
  const people = source('people/{uid}', { schema: z.object({ name: z.string() }) });
  const follows = source('follows/{author}/by/{uid}', { schema: z.object({ since: z.int() }) });
  const seats = source('seats/{seat}', { schema: z.object({ team: z.string(), uid: z.string() }) });
  const titles = { from: posts, value: ({ title }) => ({ title }), read: [] };
  return defineModel({
    posts,
    people,
    follows,
    seats,
    feed: view('feed/{uid}/by/{author}/all/{id}', {
      ...titles,
      through: { source: follows, on: { author: 'author' } },
      join: { name: join(people, { by: 'author', value: (it) => it.name }) },
    }),
    seated: view('seated/{uid}/by/{author}/all/{id}', {
      ...titles,
      through: { source: seats, on: { team: 'team' }, keys: ({ uid }) => ({ uid }) },
    }),
  });
}

/** Written in this order. Undefined deletes. */
export const WRITES = [
  ['people/ada', { name: 'Ada' }],
  ['follows/ada/by/jo~2Eann', { since: 1 }],
  ['follows/ada/by/cy', { since: 2 }],
  ['seats/s1', { team: 'r.d', uid: 'bob' }],
  ['posts/ada/all/kept', { title: 'Kept', team: 'r.d' }],
  ['posts/ada/all/gone', { title: 'Gone', team: 'r.d' }],
  ['posts/ada/all/gone', undefined],
  ['follows/ada/by/cy', undefined],
];
