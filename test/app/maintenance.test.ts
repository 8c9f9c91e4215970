/** The maintenance commands beside the real triggers. Their keys start with `mend`, to be a range. */
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { firebreak } from '../suite/scratch-project.js';
import { drift, onBothDatabases } from './app.js';

const RANGE = ['--from', 'mend', '--to', 'mene'];

async function command(...words) {
  const run = firebreak(fileURLToPath(new URL('.', import.meta.url)), [...words, '--json']);
  const status = await run.status;
  expect(status, run.stderr).to.be.oneOf([0, 1]);
  return { status, ...JSON.parse(run.stdout) };
}

onBothDatabases('maintenance', ({ database, path, as, admin, get, fresh, settled }) => {
  it('names and repairs entries that were corrupted, deleted and invented', async () => {
    const [ann, post, like, ghost] = fresh('mendAnn', 'mendPost', 'mendLike', 'mendGhost');
    await settled(
      as(ann).set(path('posts', post), { user: ann, memberIds: [ann] }),
      as(ann).set(path('likes', like), { user: ann, post, stars: 4 }),
    );
    const harms = [
      ['stale', path('stars', post), { count: 9, stars: 9 }],
      ['stale', path('postViews', post), { likeCount: 9 }],
      ['missing', path('feeds', ann, post)],
      ['orphaned', path('feeds', ghost, post), { user: ann }],
    ];
    await settled(
      ...harms.map(([, at, value]) => (value ? admin().set(at, value) : admin().remove(at))),
    );

    const { status, findings } = await command('verify', '--repair', '--settle', '0', ...RANGE);
    expect(findings).to.have.deep.members(harms.map(([kind, path]) => ({ kind, database, path })));
    expect(status).to.equal(0);
    await settled();
    expect(await get('stars', post)).to.deep.equal({ count: 1, stars: 4 });
    expect(await get('postViews', post)).to.include({ likeCount: 1 });
    expect(await get('feeds', ann, post)).to.include({ user: ann });
    expect(await get('feeds', ghost, post)).to.equal(null);
  });

  it('backfills beside live writes', async () => {
    const [ann, quiet, ...busy] = fresh('mendAnn', 'mendQuiet', 'mendNote', 'mendNote');
    const write = (id, n) =>
      as(ann).set(path('notes', id), {
        owner: ann,
        title: `${n}`,
        collaborators: { [`mend${n % 3}`]: 'viewer' },
      });
    await settled(write(quiet, 0));
    await settled(admin().remove(path('notesPerUser', ann, quiet)));

    let running = true;
    const views = ['--view', `${database}_notesPerUser`, '--rate', '10'];
    const backfill = command('backfill', ...views, ...RANGE).finally(() => (running = false));
    for (let n = 0; running; n++) await settled(...busy.map((id) => write(id, n)));
    expect((await backfill).status).to.equal(0);
    expect(await get('notesPerUser', ann, quiet)).to.include({ title: '0' });
    expect(await drift(database, 'notesPerUser')).to.deep.equal([]);
  });

  it('erases subcollections, and records that name the user only in a field', async () => {
    const [gone, bob, mine, theirs] = fresh('mendGone', 'mendBob', 'mendOne', 'mendOther');
    const deep = `${path('spaces', gone)}/a/b/c/d`;
    await settled(
      admin().set(path('people', gone), { name: 'Gone', handle: gone }),
      as(gone).set(deep, { kept: 'below a document that does not exist' }),
      as(gone).set(path('items', mine), { text: '', user: gone }),
      as(bob).set(path('notes', theirs), { owner: bob, collaborators: { [gone]: 'viewer' } }),
      as(bob).set(path('posts', theirs), { user: bob, memberIds: [gone, bob] }),
      as(gone).set(path('likes', mine), { user: gone, post: theirs }),
    );
    const traces = () =>
      Promise.all([
        admin().get(deep),
        ...['people', 'cards'].map((it) => get(it, gone)),
        get('handles', gone.toLowerCase()),
        ...['items', 'likes'].map((it) => get(it, mine)),
        get('itemsPerUser', gone, mine),
        ...['notesPerUser', 'feeds'].map((it) => get(it, gone, theirs)),
        get('stars', theirs),
      ]);
    await command('erase', gone, '--dry-run', '--rate', 'none');
    expect(await traces()).not.to.include(null);

    expect((await command('erase', gone, '--rate', 'none')).status).to.equal(0);
    await settled();
    expect((await traces()).filter(Boolean)).to.deep.equal([]);
    expect(await get('posts', theirs)).to.deep.equal({ user: bob, memberIds: [bob], likeCount: 0 });
  });
});
