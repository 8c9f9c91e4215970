import { expect } from 'chai';
import { allowed } from '../support/clients.js';
import { drift, onBothDatabases } from './app.js';

onBothDatabases('views with through', ({ database, path, as, admin, get, fresh, settled }) => {
  const FOLLOW = database === 'realtime' ? true : {};
  const follow = (uid, author) => as(uid).set(path('follows', author, uid), FOLLOW);
  const write = (author, id, title, more = {}) =>
    as(author).set(path('stories', id), { author, title, ...more });
  const listOf = (name, uid) => as(uid).list(path(name, uid));

  it('give followers the earlier and the later stories, until they unfollow', async () => {
    const [ann, bob, old, young] = fresh('ann', 'bob', 'story', 'story');
    await settled(write(ann, old, ' Old '));
    await settled(follow(bob, ann), write(ann, young, 'New'));
    expect(await listOf('timeline', bob)).to.deep.equal({
      [old]: { title: 'Old' },
      [young]: { title: 'New' },
    });
    expect(await allowed(as(ann).list(path('timeline', bob)))).to.equal(false);
    expect(await allowed(as(null).get(path('timeline', bob, old)))).to.equal(false);
    expect(await allowed(as(bob).set(path('timeline', bob, old), { title: 'Mine' }))).to.equal(
      false,
    );
    await settled(
      admin().batch({ remove: path('follows', ann, bob) }, { remove: path('stories', old) }),
    );
    expect(await listOf('timeline', bob)).to.deep.equal({});
  });

  it("follow a team's members and name, and a story's move to another team", async () => {
    const [ann, bob, cy, red, blue, id] = fresh('ann', 'bob', 'cy', 'team', 'team', 'story');
    const team = (key, name, ...uids) =>
      admin().set(path('teams', key), {
        name,
        members: Object.fromEntries(uids.map((it) => [it, true])),
      });
    const teamsShown = () =>
      Promise.all([ann, bob, cy].map(async (uid) => (await get('teamStories', uid, id))?.team));
    await settled(
      team(red, 'Red', ann, bob),
      team(blue, 'Blue', bob, cy),
      write(ann, id, 'Plan', { team: red }),
    );
    expect(await teamsShown()).to.deep.equal(['Red', 'Red', undefined]);
    await settled(write(ann, id, 'Plan', { team: blue }));
    expect(await teamsShown()).to.deep.equal([undefined, 'Blue', 'Blue']);
    expect(await as(bob).get(path('storyViews', id))).to.include({ title: 'Plan' });
    await team(blue, 'Navy', cy);
    expect(await allowed(as(bob).get(path('storyViews', id)))).to.equal(false);
    await settled();
    expect(await teamsShown()).to.deep.equal([undefined, undefined, 'Navy']);
  });

  it('keep an entry until both of the memberships that give it are gone', async () => {
    const [ann, team, first, second, id] = fresh('ann', 'team', 'seat', 'seat', 'story');
    const uid = `jo.${ann}`;
    const list = () => as(uid).list(path('seatStories', uid));
    await settled(...[first, second].map((it) => admin().set(path('seats', it), { team, uid })));
    await settled(write(ann, id, 'Plan', { team }));
    await settled(admin().remove(path('seats', first)));
    expect(await list()).to.deep.equal({ [id]: { title: 'Plan' } });
    expect(await drift(database, 'timeline', 'teamStories', 'seatStories')).to.deep.equal([]);
    await settled(admin().remove(path('seats', second)));
    expect(await list()).to.deep.equal({});
  });
});
