import { expect } from 'chai';
import { encodeKey } from 'firebreak';
import { allEmbedded } from '../support/backends.js';
import { allowed, REMOVE } from '../support/clients.js';
import { embeddedOnly, suite } from '../support/suite.js';
import { logsAbout, onBothDatabases } from './app.js';

onBothDatabases(
  'per-user lists',
  ({ database, path, as, admin, get, list, fresh, settled, ...app }) => {
    const ids = async (user, name, owner = user) =>
      Object.keys(await as(user).list(path(name, owner)));

    it('lists exactly a user’s items, and lets nobody forge, take or give one', async () => {
      const [ada, bob, one, two] = fresh('ada', 'bob', 'item', 'item');
      await settled(
        as(ada).set(path('items', one), { text: 'Milk', done: false, user: ada }),
        as(bob).set(path('items', two), { text: 'Eggs', done: false, user: bob }),
      );
      expect([await ids(ada, 'itemsPerUser'), await ids(bob, 'itemsPerUser')]).to.deep.equal([
        [one],
        [two],
      ]);
      const denied = [
        () => ids(bob, 'itemsPerUser', ada),
        () => ids(null, 'itemsPerUser', ada),
        () => as(ada).list(path('items')),
        () => as(bob).get(path('items', one)),
        () => as(bob).set(path('items', `${one}x`), { text: 'Forged', user: ada }),
        () => as(bob).update(path('items', one), { user: bob }),
        () => as(ada).update(path('items', one), { user: bob }),
        () => as(ada).set(path('itemsPerUser', ada, two), { value: true }),
      ];
      for (const request of denied)
        expect(await allowed(request()), String(request)).to.equal(false);
      await settled(as(ada).remove(path('items', one)));
      expect(await ids(ada, 'itemsPerUser')).to.deep.equal([]);
    });

    it('follows sharing, editing, leaving and unsharing', async () => {
      const [ada, bob, cy, id] = fresh('ada', 'bob', 'cy', 'note');
      const note = path('notes', id);
      const collaborators = { [bob]: 'editor', [cy]: 'viewer' };
      await settled(as(ada).set(note, { owner: ada, title: 'Plan', collaborators }));
      await settled(as(bob).update(note, { title: 'Trip', body: 'Pack' }));
      for (const [uid, role] of Object.entries({ [ada]: 'owner', ...collaborators })) {
        expect(await as(uid).list(path('notesPerUser', uid))).to.deep.equal({
          [id]: { title: 'Trip', role },
        });
        expect(await as(uid).get(path('noteViews', id))).to.include({ body: 'Pack' });
      }
      const denied = [
        () => as(cy).update(note, { body: 'Viewed' }),
        () => as(bob).update(note, { owner: bob }),
        () => as(bob).update(note, { [`collaborators/${cy}`]: 'editor' }),
        () => as(bob).update(note, { [`collaborators/${cy}`]: REMOVE }),
        () => as(bob).remove(note),
        () => as(ada).set(path('notesPerUser', bob, id), { title: 'Forged' }),
        () => as('stranger').get(path('noteViews', id)),
      ];
      for (const request of denied)
        expect(await allowed(request()), String(request)).to.equal(false);
      await settled(as(cy).update(note, { [`collaborators/${cy}`]: REMOVE }));
      await settled(as(ada).update(note, { [`collaborators/${bob}`]: REMOVE }));
      expect([await ids(bob, 'notesPerUser'), await ids(cy, 'notesPerUser')]).to.deep.equal([
        [],
        [],
      ]);
    });

    it('stores a number, a boolean or nothing as the declared string, and logs who wrote it', async () => {
      const [ada] = fresh('ada');
      for (const [given, text] of [
        [{ text: 42 }, '42'],
        [{ text: true }, 'true'],
        [{}, ''],
      ]) {
        const [item, note] = [path('items', ...fresh('item')), path('notes', ...fresh('note'))];
        await settled(
          as(ada).set(item, { ...given, done: false, user: ada }),
          as(ada).set(note, { owner: ada, ...('text' in given ? { title: given.text } : {}) }),
        );
        expect([(await as(ada).get(item)).text, (await as(ada).get(note)).title]).to.deep.equal([
          text,
          '',
        ]);
        const [line, ...more] = await logsAbout(item);
        expect([line.firebreak, line.fields, more]).to.deep.equal(['correction', ['text'], []]);
        if (allEmbedded) expect(line.actor.id).to.equal(ada);
      }
    });

    it('removes a field from the copies when it leaves the source', async () => {
      const [ada, id] = fresh('ada', 'note');
      await settled(as(ada).set(path('notes', id), { owner: ada, title: 'T', colour: 'red' }));
      expect(await get('notesPerUser', ada, id)).to.include({ colour: 'red' });
      await settled(as(ada).update(path('notes', id), { colour: REMOVE }));
      expect(await get('notesPerUser', ada, id)).to.deep.equal({ title: 'T', role: 'owner' });
    });

    it('allows an unshare of nobody, and numbers in a nullable list', async () => {
      const [ada, id] = fresh('ada', 'thing');
      await settled(as(ada).set(path('notes', id), { owner: ada, title: 'T' }));
      await settled(as(ada).update(path('notes', id), { 'collaborators/nobody': REMOVE }));
      for (const scores of [null, [1, 2.5]]) {
        await settled(as(ada).set(path('items', id), { text: '', done: false, user: ada, scores }));
        expect((await get('items', id)).scores ?? null).to.deep.equal(scores);
        expect([await ids(ada, 'itemsPerUser'), await ids(ada, 'notesPerUser')]).to.deep.equal([
          [id],
          [id],
        ]);
      }
    });

    it('tells the owner alone of a violation, until it is fixed', async () => {
      const [ada, id] = fresh('ada', 'note');
      await settled(as(ada).set(path('notes', id), { owner: ada, title: 'T', body: 'forbidden' }));
      expect(Object.values(await as(ada).list(app.violationsOf(ada)))).to.deep.equal([
        {
          record: path('notes', id),
          problems: [{ field: 'body', reason: 'This body is not allowed' }],
        },
      ]);
      expect(await allowed(as('stranger').list(app.violationsOf(ada)))).to.equal(false);
      expect([await ids(ada, 'notesPerUser'), (await get('notes', id)).body]).to.deep.equal([
        [],
        'forbidden',
      ]);
      expect((await logsAbout(path('notes', id)))[0]).to.deep.include({
        firebreak: 'violation',
        fields: ['body'],
      });
      await settled(as(ada).update(path('notes', id), { body: 'fine' }));
      expect([
        await as(ada).list(app.violationsOf(ada)),
        await ids(ada, 'notesPerUser'),
      ]).to.deep.equal([{}, [id]]);
    });

    it('gives users with awkward uids their own entries and nobody else’s', async () => {
      const uids = [
        'a/b',
        'a',
        'a~2Fb',
        '..',
        '__proto__',
        'constructor',
        '0',
        '1',
        'a.b@example.com',
        'é%2F',
      ];
      const [ada] = fresh('ada');
      const collaborators = (...some) =>
        Object.fromEntries(some.map((uid) => [encodeKey(uid), 'viewer']));
      await settled(
        as(ada).set(path('notes', 'all'), {
          owner: ada,
          title: 'T',
          collaborators: collaborators(...uids),
        }),
        ...uids.map((uid) => as(uid).set(path('notes', uid), { owner: uid, title: uid })),
      );
      await settled(as(ada).update(path('notes', 'all'), { title: ' Edited ' }));
      for (const uid of uids) {
        expect(await as(uid).list(path('notesPerUser', uid)), uid).to.deep.equal({
          all: { title: 'Edited', role: 'viewer' },
          [encodeKey(uid)]: { title: uid, role: 'owner' },
        });
        expect(await as(uid).get(path('noteViews', 'all')), uid).to.include({ title: 'Edited' });
      }
      expect(await allowed(as('a~2Fb').list(path('notesPerUser', 'a/b')))).to.equal(false);
      await settled(
        as(ada).update(path('notes', 'all'), { collaborators: collaborators('0', '1') }),
      );
      for (const uid of uids)
        expect((await ids(uid, 'notesPerUser')).includes('all'), uid).to.equal(/^\d/.test(uid));
      // A later verify would name this note and a~2Fb as two spellings of one id.
      await settled(admin().remove(path('notes', 'a/b')));
    });

    if (database === 'realtime') {
      it('copes with raw keys that break the SDKs’ own snapshots', async () => {
        const { FIREBASE_DATABASE_EMULATOR_HOST: host, GCLOUD_PROJECT: project } = process.env;
        const send = (method, body) =>
          fetch(`http://${host}/notes/raw.json?ns=${project}-default-rtdb`, {
            method,
            headers: { authorization: 'Bearer owner' },
            body,
          });
        const members = '{"hasOwnProperty": "viewer", "__proto__": "editor", "toString": "viewer"}';
        await settled(send('PUT', `{"owner": "raw", "title": " T ", "collaborators": ${members}}`));
        await settled(send('PATCH', '{"collaborators/valueOf": "viewer"}'));
        for (const uid of ['hasOwnProperty', '__proto__', 'toString', 'valueOf']) {
          expect(await get('notesPerUser', uid, 'raw'), uid).to.include({ title: 'T' });
        }
        await settled(send('DELETE'));
        expect(await get('notesPerUser', '__proto__', 'raw')).to.equal(null);
      });
    }

    embeddedOnly('ends right when events arrive newest first, and twice', async () => {
      const [ada, edited, deleted] = fresh('ada', 'note', 'note');
      await suite.hold();
      for (const title of ['one', 'two', 'three'])
        await as(ada).set(path('notes', edited), { owner: ada, title });
      await as(ada).set(path('notes', deleted), { owner: ada, title: 'gone' });
      await as(ada).remove(path('notes', deleted));
      await settled(suite.release({ order: 'reversed', duplicated: true }));
      expect(await list('notesPerUser', ada)).to.deep.equal({
        [edited]: { title: 'three', role: 'owner' },
      });
    });

    embeddedOnly(
      'shuts a removed member out before any trigger runs, and sends them nothing newer',
      async () => {
        const [ada, bob, id] = fresh('ada', 'bob', 'note');
        const note = path('notes', id);
        await settled(
          as(ada).set(note, { owner: ada, title: 'Old', collaborators: { [bob]: 'editor' } }),
        );
        await suite.hold();
        await as(ada).update(note, { title: 'Still shared' });
        await as(ada).update(note, { [`collaborators/${bob}`]: REMOVE });
        await as(ada).update(note, { title: 'Secret' });
        expect(await allowed(as(bob).get(path('noteViews', id)))).to.equal(false);
        await suite.startJournal();
        await settled(suite.release());
        const written = (await suite.stopJournal()).filter((it) => it.path.includes(bob));
        expect(written).not.to.be.empty;
        expect(JSON.stringify(written)).not.to.include('Secret');
      },
    );

    embeddedOnly('does not show a deleted note to whoever takes its id', async () => {
      const [ada, eve, id] = fresh('ada', 'eve', 'note');
      await settled(as(ada).set(path('notes', id), { owner: ada, title: 'Secret' }));
      await suite.hold();
      await as(ada).remove(path('notes', id));
      await as(eve).set(path('notes', id), { owner: eve, title: 'Mine' });
      expect(await allowed(as(eve).get(path('noteViews', id)))).to.equal(false);
      await settled(suite.release());
      expect(await as(eve).get(path('noteViews', id))).to.include({ title: 'Mine' });
    });

    embeddedOnly('spends nothing on an edit that changes no entry', async () => {
      const [ada, id] = fresh('ada', 'item');
      await settled(as(ada).set(path('items', id), { text: 'Milk', done: false, user: ada }));
      const edit = () => as(ada).update(path('items', id), { done: true });
      expect(await app.operationsOf(edit)).to.deep.equal({ reads: [], writes: [] });
    });

    it('writes one entry to add one member to a note that has 1,000', async () => {
      const [ada, id] = fresh('ada', 'note');
      const note = path('notes', id);
      const collaborators = Object.fromEntries(
        Array.from({ length: 1000 }, (_, n) => [`${id}-${n}`, 'viewer']),
      );
      await settled(admin().set(note, { owner: ada, title: 'T', body: '', collaborators }));
      expect(await get('notesPerUser', `${id}-999`, id)).to.include({ role: 'viewer' });
      const add = () => as(ada).update(note, { 'collaborators/new': 'editor' });
      if (allEmbedded) {
        expect(await app.operationsOf(add)).to.deep.equal({
          reads: database === 'realtime' ? [note, note] : [note],
          writes: [path('notesPerUser', 'new', id)],
        });
      } else await settled(add());
      expect(await get('notesPerUser', 'new', id)).to.include({ role: 'editor' });
      await settled(admin().remove(note));
      expect(await get('notesPerUser', `${id}-999`, id)).to.equal(null);
    });
  },
);
