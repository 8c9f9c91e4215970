/** Soft deletes and expiry, with repeated, reordered and crashing handlers. Nothing may go that should stay. */
import assert from 'node:assert/strict';
import { expect } from 'chai';
import fc from 'fast-check';
import { cascade, defineModel, expire, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { World } from './world.js';

/** For a longer search: `HISTORIES=50000 SEED=7 npm test -- test/convergence/clean-up.test.ts`. */
const HISTORIES = Number(process.env.HISTORIES ?? 500);
const seed = Number(process.env.SEED ?? 1);

const DAY = 86_400_000;
const START = Date.now();
const KEEP = 2;

function modelIn(source) {
  const posts = source('posts/{id}', { schema: z.object({ deleted: z.boolean(), n: z.int() }) });
  const replies = source('replies/{id}', { schema: z.object({ post: z.string(), n: z.int() }) });
  const timed = z.object({ at: z.number(), room: z.string(), pinned: z.boolean(), n: z.int() });
  const [logs, chats] = ['logs', 'chats'].map((it) => source(`${it}/{id}`, { schema: timed }));
  const where = (it) => !it.pinned;
  return defineModel({
    posts,
    replies,
    logs,
    chats,
    // A write here stands for a run of the scheduled functions.
    ticks: source('ticks/{id}', { schema: z.object({ n: z.int() }) }),
    dropReplies: cascade(posts, { delete: replies, by: 'post', when: (post) => post.deleted }),
    oldLogs: expire(logs, { by: 'at', olderThan: { days: 10 }, where }),
    oldChats: expire(chats, { by: 'at', keepNewest: KEEP, per: 'room', where }),
  });
}

const write = (source, ids, fields) =>
  fc.record({
    path: fc.constantFrom(...ids.map((id) => `${source}/${id}`)),
    fields: fc.option(fc.record(fields), { nil: undefined, freq: 8 }),
  });
const timed = {
  at: fc.constantFrom(...[1, 2, 20, 21, 22].map((days) => START - days * DAY), 1_700_000_000),
  room: fc.constantFrom('a', 'a', 'a', 'b'),
  pinned: fc.constantFrom(false, false, false, false, false, true, 0),
};
const tick = fc.constant({ path: 'ticks/t', fields: {} });
const historiesOf = (...writes) =>
  fc.record({
    seed: fc.noShrink(fc.noBias(fc.integer())),
    writes: fc.array(fc.oneof(...writes), { minLength: 6, maxLength: 14, size: 'max' }),
  });
const chat = write('chats', ['1', '2', '3', '4'], timed);
const HISTORY = {
  'a soft delete': historiesOf(
    write('posts', ['p'], { deleted: fc.constantFrom(true, true, false, false, 'yes') }),
    write('replies', ['1', '2'], { post: fc.constantFrom('p', 'p', 'q') }),
  ),
  olderThan: historiesOf(write('logs', ['1', '2'], timed), tick),
  keepNewest: historiesOf(chat, chat, chat, tick),
};

const mayExpire = (it) => it.pinned === false && it.at > 1e11;
const isOld = (it) => mayExpire(it) && it.at < START - 10 * DAY;
/** How many different records among `all` are newer than this one, in its room. */
const newerThan = (path, it, all) =>
  new Set(
    all
      .filter(([other, rival]) => other !== path && other.startsWith('chats/') && rival)
      .filter(([, rival]) => mayExpire(rival) && rival.room === it.room)
      .filter(([other, { at }]) => at > it.at || (at === it.at && other > path))
      .map(([other]) => other),
  ).size;
const isSurplus = (path, it, all) => mayExpire(it) && newerThan(path, it, all) >= KEEP;

const SCHEDULED = ['oldLogs', 'oldChats'].map((of) => ({ kind: 'expire', of }));
const rightHandler = (run, change) =>
  work(run, change.path.startsWith('ticks/') ? SCHEDULED : jobsFor(run, change));

/** What most hand-written clean-ups do: query, and delete what the query found. */
async function deleteWhatWasFound(run, { source, path, payload }) {
  const store = await run.store(source.pattern.database);
  const deleteFound = async (name, isDue) => {
    const rows = await store.scan({ pattern: run.model.declarations[name].pattern, limit: 100 });
    const all = rows.map((it) => [it.path, it.value]);
    const due = all.filter(([at, value]) => isDue(at, value, all));
    await store.write(due.map(([at]) => ({ path: at, value: undefined })));
  };
  if (path.startsWith('ticks/')) {
    await deleteFound('logs', (_, it) => isOld(it));
    await deleteFound('chats', isSurplus);
  } else if (path === 'posts/p' && (!payload?.after || payload.after.deleted === true)) {
    await deleteFound('replies', (_, it) => it.post === 'p');
  }
}

async function checkHistory(model, history, handler) {
  const world = new World(model, history.seed, handler);
  const { database } = model.declarations.posts.pattern;
  const memory = world.memories[database];
  const written = [];
  const errors = [];
  /** The replies whose post has been gone at some moment since they were written. */
  const orphaned = new Set();
  /** Those of them that were there when it went, while it has stayed gone. */
  const doomed = new Set();
  const isGone = (post) => (memory.rows.get(`posts/${post}`)?.deleted ?? true) === true;
  let byUser = false;
  let deletions = 0;
  world.watch = (_, path, after) => {
    if (byUser || after !== undefined) return;
    deletions++;
    const [, was] = written.findLast(([at]) => at === path);
    const due = {
      replies: () => orphaned.has(path),
      logs: () => isOld(was),
      chats: () => isSurplus(path, was, written),
    }[path.split('/')[0]]?.();
    if (!due) errors.push(`${path} was deleted, and should have stayed`);
  };
  const act = (path, fields) => () => {
    const value = fields && { ...fields, n: written.length };
    const wasThere = !isGone('p');
    written.push([path, value]);
    byUser = true;
    memory.set(path, value);
    byUser = false;
    orphaned.delete(path);
    doomed.delete(path);
    if (!isGone('p')) doomed.clear();
    for (const [at, { post }] of memory.rows) {
      if (post && isGone(post)) orphaned.add(at);
      if (post === 'p' && wasThere && isGone(post)) doomed.add(at);
    }
  };
  await world.play(history.writes.map(({ path, fields }) => act(path, fields)));
  for (const path of doomed) assert.equal(memory.rows.has(path), false, `${path} stayed`);

  const before = [...memory.rows].filter(([path]) => /^(logs|chats)/.test(path));
  await world.play([act('ticks/last', {})]);
  for (const [path, it] of before) {
    const due = path.startsWith('logs/') ? isOld(it) : isSurplus(path, it, before);
    assert.equal(memory.rows.has(path), !due, path);
  }
  assert.deepEqual(errors, []);
  return { ...world.stats, deletions };
}

describe('convergence of what deletes records', function () {
  this.timeout(0);

  for (const [database, source] of Object.entries({ realtime, firestore })) {
    const model = modelIn(source);
    for (const [name, histories] of Object.entries(HISTORY)) {
      it(`holds for ${name} on ${database}`, async () => {
        const seen = { crashes: 0, duplicates: 0, deletions: 0 };
        const property = fc.asyncProperty(histories, async (history) => {
          const stats = await checkHistory(model, history, rightHandler);
          for (const kind of Object.keys(seen)) seen[kind] += stats[kind];
        });
        await fc.assert(property, { seed, numRuns: HISTORIES, includeErrorInReport: true });
        for (const count of Object.values(seen)) expect(count).to.be.above(HISTORIES / 50);
      });

      it(`is seen to fail for ${name} without a second check on ${database}`, async () => {
        const property = fc.asyncProperty(histories, async (history) => {
          await checkHistory(model, history, deleteWhatWasFound);
        });
        const found = await fc.check(property, { seed, numRuns: 20_000, endOnFailure: true });
        expect(found.errorInstance?.actual?.[0]).to.match(/should have stayed/);
      });
    }
  }
});
