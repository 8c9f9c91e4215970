/** Statistics, ties and derived fields through a real SDK. `databases()` gives those that were started. */
import { expect } from 'chai';
import { Timestamp } from 'firebase-admin/firestore';
import { anyone, defineModel, derivedField, encodeKey, firestore, latest } from 'firebreak';
import { realtime, total } from 'firebreak';
import { z } from 'zod';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { naive, polls, storedIn } from '../convergence/polls.js';

let made = 0;

export function testStatistics(databases, database: 'realtime' | 'firestore') {
  const source = { realtime, firestore }[database];

  /** Each test keeps its data under names of its own. */
  function stage(modelWith) {
    const prefix = `s${Date.now()}${++made}`;
    const model = modelWith(prefix);
    databases().loadRules(model);
    const run = () =>
      new Run({ model, store: async (it) => databases().stores[it], hashKey: '', log() {} });
    return {
      prefix,
      write: (path, value) => databases().write(model, database, { [prefix + path]: value }),
      get: (path) => databases().get(database, prefix + path),
      async drift() {
        const scans = scansFor(model, 'verify');
        const pages = await Promise.all(scans.map((it) => scanPage(run(), it)));
        return pages.flatMap(({ findings }) => findings);
      },
    };
  }

  it('keeps options, averages, extremes, reply counts and members as records come and go', async () => {
    const { write, get, drift } = stage((it) => polls({ main: database, side: database }, it));
    const reply = (choice, stars?) => ({ author: 'ann', parent: 'a', choice, stars });
    const written = new Map();
    for (const [path, value] of [
      ['users/ann', { name: 'Ann' }],
      ['users/b~2Eb', { name: 'Bob' }],
      ['posts/a', { author: 'ann', memberIds: ['ann', 'b.b', 'nobody'] }],
      ['posts/b', reply('yes', 0.1)],
      ['posts/c', reply('yes', 0.2)],
      ['posts/d', reply('no', 5)],
      ['posts/b', undefined],
      ['posts/d', reply('yes')],
      ['users/b~2Eb', { name: 'Robert' }],
      ['posts/a', { author: 'b.b', memberIds: ['b.b'] }],
      ['posts/c', undefined],
      ['posts/d', undefined],
    ]) {
      await write(path, storedIn(database, value));
      const expected = { 'results/a': undefined, ...naive(written.set(path, value)) };
      for (const [at, row] of Object.entries(expected)) {
        expect(await get(at), `${at} after ${path}`).to.deep.equal(storedIn(database, row));
      }
    }
    expect(await drift()).to.deep.equal([]);
  });

  it('counts any text as an option, and drops or zeroes one that loses its last vote', async () => {
    const { write, get, drift } = stage((prefix) => {
      const schema = z.object({ votes: z.object({ yes: z.int(), no: z.int() }).optional() });
      const hosts = source(`${prefix}polls/{poll}`, { schema });
      const from = source(`${prefix}answers/{poll}/by/{id}`, {
        schema: z.object({ choice: z.string() }),
      });
      const choice = (it) => it.choice;
      return defineModel({
        hosts,
        from,
        results: total(`${prefix}results/{poll}`, {
          from,
          countBy: { votes: choice },
          read: anyone(),
        }),
        votes: derivedField(hosts, 'votes', {
          from,
          countBy: choice,
          where: (_, { poll }) => poll === 'fixed',
        }),
      });
    });
    const options = [
      'yes',
      '',
      '0',
      'a.b/c[$#]',
      '`*',
      '__proto__',
      '__x__',
      'constructor',
      'toString',
      'count',
      '😀\n',
    ];
    for (const [id, choice] of options.entries()) await write(`answers/p/by/a${id}`, { choice });
    await write('answers/p/by/long', { choice: 'x'.repeat(2000) });
    const votes = Object.fromEntries(options.map((it) => [encodeKey(it), 1]));
    expect(await get('results/p')).to.deep.equal({ count: options.length + 1, votes });
    expect(await drift()).to.deep.equal([]);
    for (const id of options.keys()) await write(`answers/p/by/a${id}`, { choice: 'yes' });
    expect((await get('results/p')).votes).to.deep.equal({ yes: options.length });

    await write('answers/fixed/by/a', { choice: 'no' });
    await write('polls/fixed', { votes: { yes: 9, no: 9 } });
    await write('answers/fixed/by/a', { choice: 'yes' });
    expect(await get('polls/fixed')).to.deep.equal({ votes: { yes: 1, no: 0 } });
  });

  it('keeps the first and last date exactly, also for records older than the field', async () => {
    const { prefix, write, get, drift } = stage((prefix) => {
      const rooms = source(`${prefix}rooms/{room}`, {
        schema: z.object({ name: z.string(), first: z.date().optional() }),
      });
      const from = source(`${prefix}messages/{id}`, { schema: z.object({ at: z.date() }) });
      const [inRoom, at] = [{ from, keys: () => ({ room: 'r' }) }, (it) => it.at];
      return defineModel({
        rooms,
        from,
        times: total(`${prefix}times/{room}`, { ...inRoom, max: { last: at }, read: [] }),
        first: derivedField(rooms, 'first', { ...inRoom, min: at }),
      });
    });
    const time = (step) =>
      database === 'realtime' ? 1.7e12 + step : new Timestamp(1.7e9, step * 1000);
    const old = { [`${prefix}messages/a`]: { at: time(1) }, [`${prefix}rooms/r`]: { name: 'r' } };
    await databases().put(database, old);
    for (const step of [3, 2, 5, 4]) await write(`messages/m${step}`, { at: time(step) });
    expect((await get('rooms/r')).first).to.deep.equal(time(1));
    expect((await get('times/r')).last).to.deep.equal(time(5));
    for (const id of ['a', 'm5']) await write(`messages/${id}`, undefined);
    expect((await get('rooms/r')).first).to.deep.equal(time(2));
    expect(await get('times/r')).to.deep.equal({ count: 3, last: time(4) });
    expect(await drift()).to.deep.equal([]);
  });

  it('orders records with equal values as a descending query does', async () => {
    const { prefix, write, get } = stage((prefix) => {
      const from = source(`${prefix}scores/{id}`, { schema: z.object({ n: z.int() }) });
      const top = latest(`${prefix}top/all`, {
        from,
        by: (it) => it.n,
        count: 5,
        value: (_, { id }) => id,
        read: [],
      });
      return defineModel({ from, top });
    });
    const digits = Array.from({ length: 24 }, (_, index) => String(index));
    for (const id of ['😀', 'ｚ', 'a', ...digits]) await write(`scores/${id}`, { n: 1 });
    const byKey =
      database === 'realtime' ? ['ｚ', '😀', 'a', '23', '22'] : ['😀', 'ｚ', 'a', '9', '8'];
    expect(Object.values((await get('top/all')).items)).to.deep.equal(byKey);
    if (database === 'realtime') return;
    const query = databases().firestore.collection(`${prefix}scores`).orderBy('n', 'desc').limit(5);
    expect((await query.get()).docs.map(({ id }) => id)).to.deep.equal(byKey);
  });
}
