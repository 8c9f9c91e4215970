/** Generated rules on ids that are stored as they are, beside those that are stored escaped. */
import { expect } from 'chai';
import { anyone, caller, defineModel, field, firestore, members, notSelf } from 'firebreak';
import { allOf, owner, realtime, self, signedIn, unique, via, view, encodeKey } from 'firebreak';
import { z } from 'zod';
import { DATABASES, REMOVE } from '../support/clients.js';
import { GOOGLE_HOSTS } from '../support/backends.js';
import { denies, grants, useStage } from './stage.js';

/** Ids that each database takes as they are, although `encodeKey` changes them. */
const ODD = {
  firestore: ['kim@example.org', 'jo.ann', 'a~b', '$x', '[x]', '__x'],
  realtime: ['a~b', '__x'],
};

function modelIn(database) {
  const source = { realtime, firestore }[database];
  const other = database === 'realtime' ? firestore : realtime;
  const text = z.string().optional();
  const users = source('users/{uid}', {
    schema: z.object({ name: z.string(), handle: text }),
    allow: { read: self('uid'), create: self('uid'), update: self('uid') },
  });
  const admins = source('admins/{uid}', { schema: z.object({ since: z.int() }) });
  const teams = source('teams/{teamId}', {
    schema: z.object({ owner: z.string(), roles: z.record(z.string(), z.string()).optional() }),
    allow: {
      read: members('roles', 'editor'),
      create: owner('owner'),
      update: members('roles').leaves('roles'),
    },
  });
  const tasks = source('tasks/{id}', {
    schema: z.object({ team: z.string() }),
    allow: { read: via(teams, { teamId: field('team') }, owner('owner')) },
  });
  const author = z.object({ author: z.string() });
  const far = other('far/{uid}', { schema: z.object({ n: z.int() }) });
  return defineModel({
    users,
    admins,
    teams,
    tasks,
    far,
    near: view('near/{uid}', { from: far, in: database, value: (it) => it, read: self('uid') }),
    handles: unique('handles/{handle}', { from: users, field: 'handle', read: anyone() }),
    secrets: source('secrets/{id}', {
      schema: author,
      allow: { read: via(admins, { uid: caller }) },
    }),
    notices: source('notices/{id}', {
      schema: author,
      allow: { create: allOf(owner('author'), via(admins, { uid: field('author') })) },
    }),
    praise: source('praise/{uid}', {
      schema: author,
      allow: { read: allOf(signedIn(), notSelf('uid')) },
    }),
    drafts: source('drafts/{id}', {
      schema: author,
      allow: { create: owner('author'), delete: owner('author') },
    }),
    bills: source('bills/{id}', { schema: author, allow: { delete: owner('author') } }),
  });
}

for (const database of DATABASES) {
  describe(`rules on ids as they are stored, on ${database}`, () => {
    const { as, seed, billed } = useStage(database, () => modelIn(database));
    const name = { name: 'x' };

    for (const id of ODD[database]) {
      const escaped = encodeKey(id);
      for (const [key, twin] of [
        [id, escaped],
        [escaped, id],
      ]) {
        it(`gives the user ${id} the key ${key}, and nobody else`, async () => {
          await grants(as(id).set(`users/${key}`, name));
          await seed({
            [`admins/${key}`]: { since: 1 },
            'teams/t': { owner: 'bo', roles: { [key]: 'editor', bo: 'viewer' } },
          });
          for (const path of [`users/${key}`, 'teams/t', 'secrets/s']) {
            await grants(as(id).get(path));
            for (const user of [escaped, 'bo', null]) await denies(as(user).get(path));
          }
          await denies(as(id).get(`praise/${key}`));
          await grants(as(escaped).get(`praise/${key}`));
          await grants(as(id).set('notices/mine', { author: id }));
          await denies(as(escaped).set('notices/forged', { author: escaped }));
          await denies(as(id).set(`users/${twin}`, name));
          await denies(as('bo').update('teams/t', { [`roles/${key}`]: REMOVE }));
          await grants(as(id).update('teams/t', { [`roles/${key}`]: REMOVE }));
          await denies(as(id).get('teams/t'));
        });

        it(`looks the id ${id} up at ${key}, and lets nobody take its place`, async () => {
          await seed({ [`teams/${key}`]: { owner: 'ann' }, 'tasks/t': { team: id } });
          await grants(as('ann').get('tasks/t'));
          await denies(as('bo').get('tasks/t'));
          await denies(as('bo').set(`teams/${twin}`, { owner: 'bo' }));
        });

        it(`keeps the value ${id} unique when it is claimed at ${key}`, async () => {
          const take = (uid, at) =>
            as(uid).batch(
              { set: `users/${uid}`, to: { ...name, handle: id } },
              { set: `handles/${at}`, to: { uid } },
            );
          await grants(take('ann', key));
          await denies(take('bo', key));
          await denies(take('bo', twin));
        });
      }
    }

    it('prefers the escaped key where both are stored', async () => {
      await seed({
        'teams/a~b': { owner: 'bo' },
        'teams/a~7Eb': { owner: 'ann', roles: { 'a~b': 'editor', 'a~7Eb': 'viewer' } },
        'tasks/t': { team: 'a~b' },
      });
      await grants(as('ann').get('tasks/t'));
      await denies(as('bo').get('tasks/t'));
      await denies(as('a~b').get('teams/a~7Eb'));
    });

    it('finds a record whose id looks like an escaped key, unless the id is a user', async () => {
      await seed({ 'teams/a~2Eb': { owner: 'ann' }, 'tasks/t': { team: 'a~2Eb' } });
      await grants(as('ann').get('tasks/t'));
      await denies(as('bo').set('teams/a~7E2Eb', { owner: 'bo' }));
      await grants(as('a.b').set('users/a~2Eb', name));
      await grants(as('a~2Eb').set('users/a~7E2Eb', name));
      await denies(as('a~2Eb').get('users/a~2Eb'));
      await denies(as('a.b').get('users/a~7E2Eb'));
    });

    it('gives a user the entry that comes from their record in the other database', async () => {
      await grants(as('a~b').get('near/~~a~7Eb'));
      await denies(as('~~a~7Eb').get('near/~~a~7Eb'));
    });

    it('deletes several records at once although one is already gone', async () => {
      await seed({ 'drafts/mine': { author: 'ann' }, 'drafts/his': { author: 'bo' } });
      await denies(as('ann').batch({ remove: 'drafts/his' }, { remove: 'drafts/gone' }));
      await denies(as(null).remove('drafts/gone'));
      await grants(as('ann').batch({ remove: 'drafts/mine' }, { remove: 'drafts/gone' }));
    });

    it('does not tell a user who may not create a record that it is absent', async () => {
      await denies(as('ann').remove('bills/gone'));
    });

    if (database === 'realtime' || GOOGLE_HOSTS.firestore) return;
    it('looks one record up for an id that needs no escaping, whether or not it exists', async () => {
      await seed({ 'tasks/t': { team: 'red' } });
      expect(await billed(() => denies(as('ann').get('tasks/t')))).to.deep.equal(['teams/red']);
      expect(await billed(() => as('ann').set('teams/red', { owner: 'ann' }))).to.deep.equal([]);
      const reads = await billed(() => as('ann').get('tasks/t'));
      expect(reads).to.have.members(['teams/red', 'tasks/t']);
    });
  });
}
