import { expect } from 'chai';
import { collectionGroup, getDocs, getFirestore, query, where } from 'firebase/firestore';
import { TESTED_DATABASES } from '../support/backends.js';
import { ADMIN, allowed, NOW, REMOVE } from '../support/clients.js';
import { modelIn, STARTER } from './models.js';
import { denies, grants, useStage } from './stage.js';

for (const database of TESTED_DATABASES) {
  describe(`the starter's access patterns on ${database}`, () => {
    const { as, at, seed } = useStage(database, () => modelIn(STARTER, database));
    const note = { owner: 'ann', title: 'Plan', collaborators: { eve: 'editor', vic: 'viewer' } };
    const register = (uid: string, username: string, more = {}) =>
      as(uid).batch(
        { set: at('profiles', uid), to: { name: uid, username, ...more } },
        { set: at('usernames', username.toLowerCase()), to: { uid } },
      );

    it('users list their own items through an index, and never the source', async () => {
      await grants(as('ann').set('items/i1', { text: 'Milk', user: 'ann' }));
      await seed({ [at('itemsPerUser', 'ann', 'i1')]: { value: true } });
      expect(await as('ann').list(at('itemsPerUser', 'ann'))).to.have.keys('i1');
      await denies(as('bob').list(at('itemsPerUser', 'ann')));
      await denies(as('ann').list('items'));
      await denies(as('ann').list('items', { where: ['user', 'ann'] }));
      await denies(as('bob').get('items/i1'));
    });

    it('nobody forges, takes over or gives away an item', async () => {
      await seed({ 'items/i1': { text: 'Milk', user: 'ann' } });
      await denies(as('bob').set('items/i2', { text: 'Spam', user: 'ann' }));
      await denies(as(null).set('items/i2', { text: 'Spam' }));
      await denies(as('bob').set('items/i1', { text: 'Mine', user: 'bob' }));
      await denies(as('bob').update('items/i1', { user: 'bob' }));
      await denies(as('bob').remove('items/i1'));
      await denies(as('ann').update('items/i1', { user: 'bob' }));
      await denies(as('ann').update('items/i1', { user: REMOVE }));
      await grants(as('ann').update('items/i1', { done: true }));
      await grants(as('ann').remove('items/i1'));
    });

    it('the owner shares, editors change content alone, and a member can leave', async () => {
      await grants(as('ann').set('notes/n1', note));
      await grants(as('eve').update('notes/n1', { title: 'New', body: 'Text' }));
      await denies(as('vic').update('notes/n1', { title: 'Mine' }));
      await denies(as('eve').update('notes/n1', { owner: 'eve' }));
      await denies(as('eve').update('notes/n1', { title: 'Newer', 'collaborators/bob': 'editor' }));
      await denies(as('eve').update('notes/n1', { 'collaborators/vic': REMOVE }));
      await denies(as('eve').update('notes/n1', { collaborators: REMOVE }));
      await denies(as('eve').set('notes/n1', { ...note, owner: 'eve' }));
      await denies(as('eve').remove('notes/n1'));
      await denies(as('vic').update('notes/n1', { 'collaborators/vic': 'editor' }));
      await denies(as('bob').update('notes/n1', { 'collaborators/bob': 'viewer' }));
      await denies(as('ann').update('notes/n1', { 'collaborators/bob': 'boss' }));
      await grants(as('vic').update('notes/n1', { 'collaborators/vic': REMOVE }));
      await grants(as('ann').update('notes/n1', { 'collaborators/eve': REMOVE }));
      await denies(as('eve').update('notes/n1', { title: 'Late' }));
      await denies(as('ann').set(at('notesPerUser', 'bob', 'n1'), { title: 'Spam' }));
      await denies(as('ann').set(at('notesPerUser', 'ann', 'n1'), { title: 'Mine' }));
    });

    it('unsharing with someone who is no member is allowed', async () => {
      await seed({ 'notes/n1': note });
      await grants(as('ann').update('notes/n1', { 'collaborators/bob': REMOVE }));
    });

    it('revokes a view at once, and hides it from whoever takes a deleted id', async () => {
      await seed({ 'notes/n1': note });
      expect(await as('vic').get('note_views/n1')).to.equal(null);
      await seed({ 'note_views/n1': { title: 'Plan', _owner: 'ann' } });
      await grants(as('vic').get('note_views/n1'));
      await as('ann').update('notes/n1', { 'collaborators/vic': REMOVE });
      await denies(as('vic').get('note_views/n1'));
      await as('ann').remove('notes/n1');
      await grants(as('bob').set('notes/n1', { owner: 'bob' }));
      await denies(as('bob').get('note_views/n1'));
    });

    it("only a team's members read its notes, and only its owner adds to them", async () => {
      const team = { owner: 'ann', name: 'Crew', members: { ann: true, bob: true, kim: true } };
      await denies(as('sam').set('teams/t1', team));
      await grants(as('ann').set('teams/t1', team));
      await grants(as('ann').set('notes/n1', { ...note, team: 't1' }));
      await seed({ 'note_views/n1': { title: 'Plan', _owner: 'ann' } });
      await grants(as('bob').get('note_views/n1'));
      await denies(as('sam').get('note_views/n1'));
      await denies(as('sam').get('teams/t1'));
      await denies(as('bob').update('notes/n1', { title: 'Mine' }));
      await denies(as('eve').update('notes/n1', { team: 't2' }));
      await denies(as('sam').update('teams/t1', { 'members/sam': true }));
      await denies(as('bob').update('teams/t1', { 'members/sam': true }));
      await denies(as('bob').update('teams/t1', { 'members/kim': REMOVE }));
      await denies(as('ann').remove('teams/t1'));
      await denies(as('sam').list(at('teamNotes', 'bob')));
      await denies(as('sam').set(at('teamNotes', 'sam', 'n1'), { title: 'Plan' }));
      await grants(as('kim').update('teams/t1', { 'members/kim': REMOVE }));
      await grants(as('ann').update('teams/t1', { 'members/bob': REMOVE }));
      await denies(as('bob').get('note_views/n1'));
    });

    it('keeps apart users whose ids encode alike', async () => {
      const uids = ['a/b', 'a~2Fb', '__proto__', 'constructor', '0', 'a.b@example.com', '$[#]'];
      for (const uid of uids) {
        await seed({ [at('itemsPerUser', uid, 'i1')]: { value: true } });
        await grants(as('ann').set('notes/n1', { owner: 'ann', collaborators: keyed(uid) }));
        for (const other of uids) {
          const requests = [
            as(other).list(at('itemsPerUser', uid)),
            as(other).update('notes/n1', { title: other }),
          ];
          const verdicts = await Promise.all(requests.map(allowed));
          expect(verdicts, `${other} as ${uid}`).to.eql([other === uid, other === uid]);
        }
      }
      function keyed(uid: string) {
        return { [at('profiles', uid).split('/')[1]]: 'editor' };
      }
    });

    it('only members read and post in a chat, and only as themselves', async () => {
      const path = at('messages', 'c1', 'm1');
      const message = { author: 'bob', text: 'Hello', sentAt: NOW };
      await denies(as('eve').set('chats/c1', { members: { ann: true, bob: true } }));
      await denies(as('bob').set(path, message));
      await grants(as('ann').set('chats/c1', { members: { ann: true, bob: true } }));
      await denies(as('eve').update('chats/c1', { 'members/eve': true }));
      await denies(as('eve').set('chats/c1', { members: { eve: true } }));
      await denies(as('ann').remove('chats/c1'));
      await denies(as('eve').set(path, { ...message, author: 'eve' }));
      await denies(as('ann').set(path, message));
      await denies(
        as('bob').set(path, { ...message, sentAt: database === 'realtime' ? 5 : new Date(5) }),
      );
      await grants(as('bob').set(path, message));
      await denies(as('bob').update(path, { text: 'Edited' }));
      expect(await as('ann').list(at('messages', 'c1'), { orderBy: 'sentAt' })).to.have.keys('m1');
      await denies(as('eve').list(at('messages', 'c1')));
      await denies(as('eve').get(path));
      await denies(as('eve').set(at('chatsPerUser', 'eve', 'c1'), { members: { eve: true } }));
    });

    it("a user's space, and all below it, is theirs alone", async () => {
      const favourite = 'user_data/ann/favourites/t1';
      await grants(as('ann').set(favourite, { starred: true }));
      await grants(as('ann').set(`${favourite}/tags/a`, { colour: 'red' }));
      await grants(as('bob').set('user_data/bob', { theme: 'dark' }));
      expect(await as('ann').list('user_data/ann/favourites')).to.have.keys('t1');
      for (const user of ['bob', null]) {
        await denies(as(user).get(favourite));
        await denies(as(user).list('user_data/ann/favourites'));
        await denies(as(user).set(favourite, { starred: false }));
        await denies(as(user).remove(favourite));
        await denies(as(user).list('user_data'));
      }
      await grants(as('ann').remove(favourite));
    });

    it('others read the public profile, and never the profile', async () => {
      await grants(register('ann', 'Ann', { email: 'ann@example.com' }));
      await grants(as('ann').get('profiles/ann'));
      await denies(as('bob').get('profiles/ann'));
      await denies(as('bob').list('profiles'));
      await grants(as('bob').get('public_profiles/ann'));
      await denies(as(null).get('public_profiles/ann'));
    });

    it('nobody sets, changes or removes their own role', async () => {
      await denies(register('ann', 'Ann', { role: 'admin' }));
      await grants(register('ann', 'Ann'));
      await seed({ 'profiles/root': { name: 'Root', username: 'root', role: 'admin' } });
      await denies(as('ann').update('profiles/ann', { role: 'admin' }));
      await denies(as('root').update('profiles/root', { role: REMOVE }));
      await denies(as('root').update('profiles/ann', { name: 'Renamed' }));
      await grants(as('root').update('profiles/ann', { role: 'member' }));
      await denies(as('ann').update('profiles/ann', { role: REMOVE }));
      await denies(as('ann').set('profiles/ann', { name: 'Ann', username: 'Ann' }));
      await denies(as('ann').update('profiles/root', { role: 'member' }));
      await denies(as('ann').remove('profiles/ann'));
      await grants(as('ann').update('profiles/ann', { name: 'Anne' }));
    });

    it('of 20 users who claim one name at once, in any letter case, one has it', async () => {
      const uids = Array.from({ length: 20 }, (_, index) => `user${index}`);
      const spellings = ['sam', 'Sam', 'SAM', 'sAm'];
      const won = await Promise.all(uids.map((uid, n) => allowed(register(uid, spellings[n % 4]))));
      const winners = uids.filter((_, index) => won[index]);
      expect(winners).to.have.length(1);
      expect(await as(ADMIN).list('profiles')).to.have.keys(winners);
      expect(await as('ann').get('usernames/sam')).to.eql({ uid: winners[0] });
    });

    it('a name needs its claim, and a claim its name', async () => {
      await denies(as('ann').set('profiles/ann', { name: 'Ann', username: 'ann' }));
      await denies(as('ann').set('usernames/spare', { uid: 'ann' }));
      await grants(register('ann', 'ann'));
      await grants(register('bob', 'bob'));
      await grants(as('ann').update('profiles/ann', { username: 'ANN' }));
      await denies(as('ann').update('profiles/ann', { username: 'Bob' }));
      await denies(as('ann').remove('usernames/bob'));
      await denies(as('ann').list('usernames'));
      const rename = (to: string, ...claims: string[]) =>
        as('ann').batch(
          { update: 'profiles/ann', with: { username: to } },
          ...claims.map((name) => ({ set: `usernames/${name}`, to: { uid: 'ann' } })),
        );
      await denies(rename('bob', 'bob'));
      await denies(rename('anne', 'anne', 'spare'));
      await grants(rename('Anne', 'anne'));
    });

    it('a number, a boolean or nothing is admitted for a string, within the cap', async () => {
      for (const text of [7, true, 'x'.repeat(100_000)]) {
        await grants(as('ann').set('items/i1', { text, user: 'ann' }));
      }
      await grants(as('ann').set('items/i1', { user: 'ann' }));
      await denies(as('ann').set('items/i1', { text: { a: 1 }, user: 'ann' }));
      await denies(as('ann').set('items/i1', { text: 'x'.repeat(100_001), user: 'ann' }));
    });

    it('lets a client update and fix a record that was stored invalid', async () => {
      await seed({ 'notes/n1': { ...note, body: 5, legacy: true } });
      await grants(as('eve').update('notes/n1', { title: 'New' }));
      await denies(as('eve').update('notes/n1', { legacy: REMOVE }));
      await denies(as('ann').update('notes/n1', { legacy: false }));
      await grants(as('ann').update('notes/n1', { body: 'Text', legacy: REMOVE }));
    });

    it('refuses a whole batch for one denied write', async () => {
      await seed({ 'notes/n1': note });
      const edit = { update: 'notes/n1', with: { title: 'New' } };
      await denies(as('eve').batch(edit, { set: 'note_views/n1', to: { title: 'New' } }));
      expect(await as('ann').get('notes/n1')).to.eql(note);
    });

    if (database === 'realtime') {
      it('refuses a write to any parent of a record', async () => {
        await seed({ 'notes/n1': note, 'chats/c1': { members: { ann: true } } });
        await denies(as('ann').set('notes', { n1: note }));
        await denies(as('ann').remove('notes'));
        await denies(as('ann').remove('messages/c1'));
        await denies(as('ann').set('', { notes: { n1: note } }));
        await denies(as('ann').get(''));
      });
    } else {
      it('refuses collection-group queries', async () => {
        const db = getFirestore(as('ann').app);
        for (const id of ['notes', 'entries', 'favourites', 'speakers', 'profiles']) {
          await denies(getDocs(collectionGroup(db, id)));
        }
        await denies(getDocs(query(collectionGroup(db, 'notes'), where('owner', '==', 'ann'))));
      });
    }
  });
}
