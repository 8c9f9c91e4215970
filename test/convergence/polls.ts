/** Counts by option, averages, least and greatest values, and derived fields that read each other's sources. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { anyone, defineModel, derivedField, encodeKey, firestore, join } from 'firebreak';
import { latest, realtime, total } from 'firebreak';
import { z } from 'zod';
import { toTree } from '../../functions/toolkit/derive/codec.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { World } from './world.js';

export const DERIVED = [
  'results',
  'top',
  'replyCount',
  'votes',
  'rating',
  'worst',
  'postCount',
  'best',
  'authorName',
  'memberInfo',
];

/** `main` holds the posts, and `side` the users and the totals. A post may reply to another, and rate it. */
export function polls({ main, side }, prefix = '', only = DERIVED) {
  const number = z.number().optional();
  const users = { realtime, firestore }[side](`${prefix}users/{uid}`, {
    schema: z.object({ name: z.string(), postCount: number, best: number }),
  });
  const posts = { realtime, firestore }[main](`${prefix}posts/{id}`, {
    schema: z.object({
      author: z.string(),
      parent: z.string().optional(),
      choice: z.string().optional(),
      stars: number,
      memberIds: z.array(z.string()).optional(),
      authorName: z.string().optional(),
      memberInfo: z.record(z.string(), z.object({ name: z.string() })).optional(),
      replyCount: number,
      votes: z.record(z.string(), z.int()).optional(),
      rating: number,
      worst: number,
    }),
  });
  const stars = (post) => post.stars;
  const choice = (post) => post.choice;
  const byParent = { from: posts, keys: (post) => ({ id: post.parent }) };
  const replies = { ...byParent, fields: ['parent', 'choice', 'stars'] };
  const byAuthor = { from: posts, fields: ['author', 'stars'], keys: (it) => ({ uid: it.author }) };
  const named = (by, value) => join(users, { by, fields: ['name'], value });
  const shown = { ...byParent, read: anyone(), in: side };
  const all = {
    results: total(`${prefix}results/{id}`, {
      ...shown,
      countBy: { votes: choice },
      average: { rating: stars },
      min: { worst: stars },
      max: { best: stars },
    }),
    top: latest(`${prefix}top/{id}`, {
      ...shown,
      by: (it) => it.stars ?? 0,
      count: 2,
      value: (_, { id }) => id,
    }),
    replyCount: derivedField(posts, 'replyCount', replies),
    votes: derivedField(posts, 'votes', { ...replies, countBy: choice }),
    rating: derivedField(posts, 'rating', { ...replies, average: stars }),
    worst: derivedField(posts, 'worst', { ...replies, min: stars }),
    postCount: derivedField(users, 'postCount', byAuthor),
    best: derivedField(users, 'best', { ...byAuthor, max: stars }),
    authorName: derivedField(
      posts,
      'authorName',
      named('author', (user) => user.name),
    ),
    memberInfo: derivedField(
      posts,
      'memberInfo',
      named('memberIds', ({ name }) => ({ name })),
    ),
  };
  return defineModel({ users, posts, ...Object.fromEntries(only.map((it) => [it, all[it]])) });
}

/** A value as a database stores it. */
export function storedIn(database: string, value: unknown) {
  const json = JSON.parse(JSON.stringify(value ?? null));
  return database === 'realtime' ? toTree(json) : (json ?? undefined);
}

/** From the records that clients wrote, all that should be stored. It shares no code with the engine. */
export function naive(written: Map<string, object>) {
  const under = (name) =>
    [...written].flatMap(([path, it]) =>
      it && path.startsWith(name) ? { id: path.slice(name.length), ...it } : [],
    );
  const [users, posts] = [under('users/'), under('posts/')];
  const nameOf = (uid) => users.find(({ id }) => id === encodeKey(uid))?.name;
  const summary = (group) => {
    const stars = group.flatMap((it) => it.stars ?? []).sort((a, b) => a - b);
    const sum = stars.reduce((tenths, it) => tenths + Math.round(it * 10), 0) / 10;
    const choices = group.flatMap((it) => it.choice ?? []);
    const votes = choices.map((it) => [encodeKey(it), choices.filter((one) => one === it).length]);
    const rated = stars.length > 0;
    return {
      count: group.length,
      votes: votes.length > 0 ? Object.fromEntries(votes) : undefined,
      rating: rated ? sum / stars.length : undefined,
      worst: stars[0],
      best: stars.at(-1),
      _averages: rated ? { rating: { sum, count: stars.length } } : undefined,
    };
  };
  const rows = {};
  for (const { id, name } of users) {
    const { count, best } = summary(posts.filter(({ author }) => encodeKey(author) === id));
    rows[`users/${id}`] = { name, postCount: count, best };
  }
  for (const { id, ...post } of posts) {
    const { count, votes = {}, rating, worst } = summary(posts.filter((it) => it.parent === id));
    const members = (post.memberIds ?? []).filter(nameOf);
    const memberInfo = Object.fromEntries(
      members.map((it) => [encodeKey(it), { name: nameOf(it) }]),
    );
    const authorName = nameOf(post.author);
    rows[`posts/${id}`] = {
      ...post,
      authorName,
      memberInfo,
      replyCount: count,
      votes,
      rating,
      worst,
    };
    if (post.parent === undefined) continue;
    const group = posts.filter((it) => it.parent === post.parent);
    group.sort((a, b) => (b.stars ?? 0) - (a.stars ?? 0) || (a.id < b.id ? 1 : -1));
    rows[`results/${post.parent}`] = summary(group);
    rows[`top/${post.parent}`] = { items: group.slice(0, 2).map((it) => it.id) };
  }
  return rows;
}

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
const uid = fc.constantFrom('ann', 'b.b');
const post = fc.record({
  author: uid,
  parent: maybe(fc.constantFrom('a', 'a', 'a', 'b')),
  choice: maybe(fc.constantFrom('yes', 'yes', 'a/b.c', 'constructor', '__proto__', '', '0')),
  stars: maybe(fc.constantFrom(0.1, 0.2, -1, 0, 1, 4.7)),
  memberIds: maybe(fc.array(uid, { maxLength: 3 })),
});
const write = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constantFrom('posts/a', 'posts/b', 'posts/c', 'posts/d'), maybe(post)),
  },
  {
    weight: 1,
    arbitrary: fc.tuple(
      uid.map((it) => `users/${encodeKey(it)}`),
      maybe(fc.record({ name: fc.constantFrom('One', 'Two') })),
    ),
  },
);

/** Replies to one post that only change their stars, so that the least and greatest are contested. */
export const ratingHistories = fc.record({
  seed: fc.noShrink(fc.noBias(fc.integer())),
  earlier: fc.constant([]),
  writes: fc.array(
    fc.tuple(
      fc.constantFrom('posts/b', 'posts/c'),
      fc.noBias(fc.nat(1)).map((stars) => ({ author: 'ann', parent: 'a', stars })),
    ),
    { minLength: 3, maxLength: 5 },
  ),
});

export const pollHistories = fc.record({
  /** Each history has a few of the declarations, which keeps it short. */
  only: fc.noBias(fc.shuffledSubarray(DERIVED, { minLength: 3, maxLength: 3 })),
  seed: fc.noShrink(fc.noBias(fc.integer())),
  /** Written before the triggers were deployed, so a backfill runs beside the other writes. */
  earlier: fc.option(fc.array(write, { minLength: 2, maxLength: 4 }), { nil: [], freq: 2 }),
  writes: fc.array(write, { minLength: 3, maxLength: 7 }),
});

/** `handler` stands in for the triggers, to try a wrong protocol. */
export async function checkPollHistory(model, { seed, earlier, writes }, handler?) {
  const world = new World(model, seed, handler);
  const databaseOf = (path) => model.declarations[path.split('/')[0]].pattern.database;
  const act =
    ([path, value]) =>
    () => {
      world.memories[databaseOf(path)].set(path, storedIn(databaseOf(path), value));
    };
  world.deployed = false;
  for (const it of earlier) act(it)();
  world.deployed = true;
  if (earlier.length > 0) world.command([{ kind: 'repair', sweeps: scansFor(model, 'backfill') }]);
  await world.play(writes.map(act));

  const stored = Object.values(world.memories).flatMap(({ rows }) => [...rows]);
  const actual = Object.fromEntries(stored.filter(([path]) => !path.startsWith('_firebreak/')));
  const isKept = ([name]) => !DERIVED.includes(name) || model.declarations[name];
  const declared = (path, value) =>
    path.startsWith('results/') ? value : Object.fromEntries(Object.entries(value).filter(isKept));
  const expected = Object.entries(naive(new Map([...earlier, ...writes])))
    .filter(([path]) => model.declarations[path.split('/')[0]])
    .map(([path, value]) => [path, storedIn(databaseOf(path), declared(path, value))]);
  assert.deepEqual(actual, Object.fromEntries(expected));

  const store = async (it) => world.memories[it].store(async (call) => call());
  const run = new Run({ model, store, hashKey: 'key', log: () => {} });
  const pages = await Promise.all(scansFor(model, 'verify').map((it) => scanPage(run, it)));
  assert.deepEqual(
    pages.flatMap(({ findings }) => findings),
    [],
  );
  return world.stats;
}
