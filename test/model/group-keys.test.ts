import { expect } from 'chai';
import * as f from 'firebreak';
import { z } from 'zod';
import { rigFor } from '../engine/rig.js';

for (const database of ['realtime', 'firestore'] as const) {
  describe(`on ${database}, a parameter that both the record's path and keys give`, () => {
    const posts = f[database]('posts/{id}', { schema: z.object({ votes: z.int().optional() }) });
    const votes = f[database]('votes/{id}', { schema: z.object({ post: z.string().optional() }) });
    const byPost = { from: votes, keys: (vote) => ({ id: vote.post }) };

    it('is decided by keys in a total, a latest view and a derived field', async () => {
      const model = f.defineModel({
        posts,
        votes,
        ratings: f.total('ratings/{id}', { ...byPost, read: [] }),
        recent: f.latest('recent/{id}', {
          ...byPost,
          by: (vote) => vote.post.length,
          count: 5,
          value: (_, { id }) => id,
          read: [],
        }),
        count: f.derivedField(posts, 'votes', byPost),
      });
      const rig = rigFor(model, database);
      await rig.write('posts/p', { votes: 0 });
      await rig.write('votes/a', { post: 'p' });
      await rig.write('votes/b', { post: 'p' });
      await rig.write('votes/c', { other: true });
      expect(rig.get('ratings/p')).to.deep.equal({ count: 2 });
      expect(Object.values(rig.get('recent/p').items)).to.have.members(['a', 'b']);
      expect(rig.get('posts/p')).to.deep.equal({ votes: 2 });
      for (const id of 'abc') expect(rig.get(`ratings/${id}`)).to.equal(undefined);
    });

    it("is copied from the record's path in each set that leaves it out", async () => {
      const keys = (vote) => [{ id: vote.post }, {}];
      const ratings = f.total('ratings/{id}', { from: votes, keys, read: [] });
      const rig = rigFor(f.defineModel({ votes, ratings }), database);
      await rig.write('votes/a', { post: 'p' });
      expect([rig.get('ratings/p'), rig.get('ratings/a')]).to.eql([{ count: 1 }, { count: 1 }]);
    });
  });
}
