/** Expiry, soft deletes and subcollections, through the Admin SDK and the REST API of the databases. */
import { expect } from 'chai';
import { Timestamp } from 'firebase-admin/firestore';
import { cascade, createFunctions, defineModel, expire, firestore, realtime } from 'firebreak';
import { z } from 'zod';
import { Run } from '../../functions/toolkit/engine/run.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { parsePattern } from '../../functions/toolkit/model/path.js';
import { describeExpiry, expire as runExpiries } from '../../scripts/maintenance/expire.js';
import { readOnly } from '../../scripts/maintenance/read-only-store.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { startDatabase } from '../support/database-server.js';
import { startDatabases } from './databases.js';

const DAY = 86_400_000;
const schema = z.object({
  at: z.date().optional(),
  room: z.string().default('main'),
  text: z.string().optional(),
  pinned: z.boolean().optional(),
});
const numbered = (count, record) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => record(n)));

for (const database of TESTED_DATABASES) {
  describe(`deleting old records on ${database}`, () => {
    const source = { realtime, firestore }[database];
    const START = Date.now();
    const ago = (days, extra = 0) => {
      const time = START - days * DAY + extra;
      return database === 'realtime' ? time : Timestamp.fromMillis(time);
    };
    let databases;
    let logs;
    beforeEach(async () => {
      databases = await startDatabases((options) => startDatabase('firestore', options));
      logs = [];
    });
    afterEach(() => databases.close());

    const runOf = (model, wrap = (it) => it) =>
      new Run({
        model,
        hashKey: '',
        store: async (it) => wrap(databases.stores[it]),
        log: (line) => logs.push(line),
      });
    const command = (model, { writes = true, wrap = writes ? undefined : readOnly } = {}) =>
      runExpiries({ model, writes, run: runOf(model, wrap), limiter: { ready() {} } }, []);
    const pathsIn = async (path) => {
      const pattern = parsePattern(database, path);
      return (await databases.stores[database].scan({ pattern, limit: 5000 })).map((it) => it.path);
    };
    async function holding(path, options, records) {
      const notes = source(path, { schema });
      const model = defineModel({ notes, old: expire(notes, options) });
      databases.loadRules(model);
      await databases.put(database, records);
      return model;
    }
    const month = { by: 'at', olderThan: { days: 30 } };

    it('deletes what is old, logs its paths, and leaves whatever is in doubt', async () => {
      const stays = {
        'notes/fresh': { at: ago(29) },
        'notes/invalid': { at: ago(40), text: 7 },
        'notes/pinned': { at: ago(40), pinned: true },
        'notes/seconds': { at: 1_700_000_000 },
        'notes/text': { at: '2001-01-01' },
        'notes/throws': { at: ago(40), text: 'throw' },
        'notes/timeless': { text: 'Secret' },
        'notes/zero': { at: 0 },
      };
      const where = (note) => (note.text === 'throw' ? note.no.such : !note.pinned);
      const old = { 'notes/old': { at: ago(31), text: 'Secret' } };
      const model = await holding('notes/{id}', { ...month, where }, { ...stays, ...old });

      const dry = await command(model, { writes: false });
      expect(describeExpiry(dry).join('\n')).to.match(
        /delete +\w+ +notes\/old[^]*would delete 1 record, and skip 2/,
      );
      expect([logs, (await pathsIn('notes/{id}')).length]).to.eql([[], 9]);

      expect(await command(model)).to.eql({ ...dry, dryRun: false });
      expect(await pathsIn('notes/{id}')).to.eql(Object.keys(stays));
      expect(logs.map(({ event, path }) => `${event} ${path}`)).to.have.members([
        'expiry notes/old',
        'not-expired notes/invalid',
        'not-expired notes/throws',
      ]);
      expect(JSON.stringify(logs)).not.to.include('Secret');
    });

    it('pages past records that stay and share one time, and reads no fresh ones', async () => {
      const records = numbered(440, (n) => [
        `rooms/r${n % 2}/notes/${n}`,
        { at: ago(n < 430 ? 1 : -1), pinned: n < 410 },
      ]);
      const where = (note) => !note.pinned;
      const model = await holding('rooms/{r}/notes/{id}', { at: 'at', where }, records);
      const seen = [];
      const wrap = (store) => ({
        ...store,
        scan: (query) => store.scan(query).then((rows) => (seen.push(...rows), rows)),
      });
      expect((await command(model, { wrap })).declarations[0].deleted).to.equal(20);
      expect(seen).to.have.length(430);
      const left = Object.keys(records).filter((_, n) => n < 410 || n >= 430);
      expect(await pathsIn('rooms/{r}/notes/{id}')).to.have.members(left);
    });

    for (const per of [undefined, 'room']) {
      it(`keeps the newest of each ${per ?? 'parent'}, across pages`, async () => {
        const records = numbered(260, (n) => [
          `chats/${n < 250 ? 'big' : 'small'}/notes/${(n * 37) % 260}`,
          { at: ago(1, -n), room: n % 10 === 0 ? 'ä' : 'b' },
        ]);
        const options = { by: 'at', keepNewest: 195, per };
        const model = await holding('chats/{c}/notes/{id}', options, records);
        const ranks = new Map();
        const kept = Object.entries(records).flatMap(([path, { room }]) => {
          const group = path.split('/')[1] + (per ? room : '');
          return ranks.set(group, (ranks.get(group) ?? 0) + 1).get(group) <= 195 ? path : [];
        });
        const dry = await command(model, { writes: false });
        expect(dry.declarations[0].deleted).to.equal(per ? 30 : 55);
        await command(model);
        expect(await pathsIn('chats/{c}/notes/{id}')).to.have.members(kept);
      });
    }

    it('finds a time in a nested field', async () => {
      const notes = source('notes/{id}', {
        schema: z.object({ meta: z.object({ at: z.date() }) }),
      });
      const model = defineModel({ notes, old: expire(notes, { at: 'meta.at' }) });
      databases.loadRules(model);
      const records = { 'notes/a': { meta: { at: ago(1) } }, 'notes/b': { meta: { at: ago(-1) } } };
      await databases.put(database, records);
      await command(model);
      expect(await pathsIn('notes/{id}')).to.eql(['notes/b']);
    });

    /** Makes a write between the first check of a record and its conditional delete. */
    const racing = (values) => {
      let raced = false;
      return (store) => ({
        ...store,
        swap: (path, change, more) =>
          store.swap(
            path,
            async (value) => {
              const next = await change(value);
              if (!raced) await databases.put(database, ((raced = true), values));
              return next;
            },
            more,
          ),
      });
    };

    it('keeps a record that is renewed just before it would go', async () => {
      const model = await holding('notes/{id}', month, { 'notes/a': { at: ago(40) } });
      await command(model, { wrap: racing({ 'notes/a': { at: ago(0) } }) });
      expect([await pathsIn('notes/{id}'), logs]).to.eql([['notes/a'], []]);
    });

    it('deploys a scheduled function under the name of the declaration', async () => {
      const model = await holding(
        'notes/{id}',
        { ...month, schedule: 'every day 03:00' },
        { 'notes/a': { at: ago(1) } },
      );
      expect(createFunctions(model).old.__endpoint.scheduleTrigger.schedule).to.equal(
        'every day 03:00',
      );
    });

    const posts = source('posts/{id}', { schema: z.object({ deleted: z.boolean() }) });
    const replies = source('replies/{id}', { schema: z.object({ post: z.string() }) });
    const drop = cascade(posts, { delete: replies, by: 'post', when: (post) => post.deleted });
    const forum = defineModel({ posts, replies, drop });
    const REPLIES = { 'replies/a': { post: 'p' }, 'replies/b': { post: 'q' } };

    it('cascades from a mark, but not from an invalid one', async () => {
      databases.loadRules(forum);
      await databases.put(database, REPLIES);
      const marks = { 'posts/p': { deleted: true }, 'posts/q': { deleted: 'yes' } };
      await databases.write(forum, database, marks);
      expect(await pathsIn('replies/{id}')).to.eql(['replies/b']);
      expect(await pathsIn('posts/{id}')).to.eql(Object.keys(marks));
    });

    it('leaves earlier marks to a check that names the cascade', async () => {
      databases.loadRules(forum);
      const marks = { 'posts/p': { deleted: true }, 'posts/q': { deleted: false } };
      await databases.put(database, { ...REPLIES, ...marks });
      const sweeps = [...scansFor(forum, 'backfill'), ...scansFor(forum, 'verify')];
      await work(runOf(forum), [{ kind: 'repair', sweeps }]);
      expect(await pathsIn('replies/{id}')).to.have.length(2);
      const [scan] = scansFor(forum, 'verify', { only: ['drop'] });
      const { findings, jobs } = await scanPage(runOf(forum, readOnly), scan);
      expect(findings.map(({ kind, path }) => [kind, path])).to.eql([['dangling', 'replies/a']]);
      await work(runOf(forum), jobs);
      expect(await pathsIn('replies/{id}')).to.eql(['replies/b']);
    });

    if (database === 'realtime') return;
    const job = { kind: 'cascade', of: 'drop', parent: 'posts/p' };
    const below = () => pathsIn('replies/{id}/likes/{uid}');
    const notes = () => pathsIn('_firebreak/subcollections/{work}/{id}');
    const withLikes = () =>
      databases.put(database, { ...REPLIES, 'replies/a/likes/ann': { n: 1 } });
    const dying = (store) => ({ ...store, deleteBelow: () => Promise.reject(new Error('died')) });
    const crash = async () => {
      await withLikes();
      expect(await work(runOf(forum, dying), [job]).catch(String)).to.include('died');
      expect([await pathsIn('replies/{id}'), (await below()).length]).to.eql([['replies/b'], 1]);
    };

    it('leaves the subcollections of a dependant that moves to another parent at the last moment', async () => {
      await withLikes();
      await work(runOf(forum, racing({ 'replies/a': { post: 'q' } })), [job]);
      expect([await below(), await notes()]).to.eql([['replies/a/likes/ann'], []]);
    });

    it('finishes the subcollections after a crash, from a note whose format is fixed', async () => {
      await crash();
      const note =
        '_firebreak/subcollections/entries/666180c0f5e7ccdeafcd3222b21f21cd/entries/1e26d01cfe4046fe554943f608bdc596';
      expect(await notes()).to.eql([note]);
      expect(await databases.get(database, note)).to.eql({ record: 'replies/a' });
      await work(runOf(forum), [job]);
      expect([await below(), await notes()]).to.eql([[], []]);
    });

    it('leaves them if the record has been created again since the crash', async () => {
      await crash();
      await databases.put(database, { 'replies/a': { post: 'q' } });
      await work(runOf(forum), [job]);
      expect([await below(), await notes()]).to.eql([['replies/a/likes/ann'], []]);
    });
  });
}
