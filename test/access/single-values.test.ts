/** Records that are a scalar or a map. */
import { expect } from 'chai';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { NOW, REMOVE } from '../support/clients.js';
import { denies, grants, useStage } from './stage.js';

const writtenBy = (grant) => ({ create: grant, update: grant, delete: grant });
const mine = writtenBy(f.self('uid'));

for (const database of TESTED_DATABASES) {
  describe(`a record that is a map on ${database}`, () => {
    const teams = f[database]('teams/{team}', { schema: z.record(z.string(), z.boolean()) });
    const { as, seed } = useStage(database, () =>
      f.defineModel({
        teams,
        plans: f[database]('plans/{team}', {
          schema: z.object({ text: z.string() }),
          allow: { read: f.via(teams, { team: f.param('team') }, f.members('.value')) },
        }),
        votes: f[database]('votes/{uid}', {
          schema: z.record(z.string(), z.enum(['yes', 'no'])),
          allow: { read: f.self('uid'), ...mine },
        }),
      }),
    );

    it('lists members for a lookup', async () => {
      await seed({ 'teams/t1': { ann: true, bob: false }, 'plans/t1': { text: 'Go' } });
      await grants(as('ann').get('plans/t1'));
      await denies(as('bob').get('plans/t1'));
      await denies(as('cy').get('plans/t1'));
    });

    it('takes any key from its owner, and only the declared values', async () => {
      await grants(as('ann').set('votes/ann', { lunch: 'yes' }));
      await grants(as('ann').update('votes/ann', { walk: 'no' }));
      await grants(as('ann').update('votes/ann', { lunch: REMOVE }));
      expect(await as('ann').get('votes/ann')).to.deep.equal({ walk: 'no' });
      await denies(as('ann').update('votes/ann', { walk: 'maybe' }));
      await denies(as('ann').update('votes/ann', { walk: { deep: 'yes' } }));
      await denies(as('bob').update('votes/ann', { walk: 'yes' }));
      await denies(as('bob').get('votes/ann'));
      await denies(as('bob').remove('votes/ann'));
      await grants(as('ann').remove('votes/ann'));
    });
  });

  if (database !== 'realtime') continue;

  describe('a record that is a scalar', () => {
    const { as, seed } = useStage(database, () => {
      const follows = f.realtime('follows/{author}/{uid}', {
        schema: z.literal(true),
        allow: { list: f.self('author'), ...writtenBy(f.self('uid').manages()) },
      });
      const likes = f.realtime('likes/{post}/{uid}', { schema: f.serverTime(), allow: mine });
      const presence = f.realtime('presence/{uid}', {
        schema: z.union([z.literal(true), z.int().min(0)]),
        allow: { create: f.self('uid') },
      });
      const drafts = f.realtime('drafts/{author}', {
        schema: z.string().max(5),
        allow: { read: f.via(follows, { author: f.param('author'), uid: f.caller }) },
      });
      const roles = f.realtime('roles/{uid}', { schema: z.enum(['admin', 'guest']) });
      const admin = f.via(roles, { uid: f.caller }, f.where('.value', 'admin'));
      const seats = f.realtime('seats/{seat}', {
        schema: z.string(),
        allow: { read: admin, ...writtenBy(f.owner('.value')) },
      });
      return f.defineModel({ follows, likes, presence, drafts, roles, seats });
    });

    it('is written only with its value, and only by its owner', async () => {
      await grants(as('bob').set('follows/ann/bob', true));
      await denies(as('bob').set('follows/ann/cy', true));
      await denies(as(null).set('follows/ann/bob', true));
      for (const value of [false, 1, 'true', { since: true }]) {
        await denies(as('bob').set('follows/ann/bob', value));
      }
      await denies(as('bob').set('follows/ann/bob/below', true));
      expect(await as('ann').list('follows/ann')).to.deep.equal({ bob: true });
      await denies(as('bob').list('follows/ann'));
      await denies(as('ann').remove('follows/ann/bob'));
      await grants(as('bob').remove('follows/ann/bob'));
    });

    it("can be held to the server's time", async () => {
      await denies(as('bob').set('likes/p1/bob', 1_700_000_000_000));
      await grants(as('bob').set('likes/p1/bob', NOW));
      await seed({ 'likes/p1/bob': 5 });
      await denies(as('bob').set('likes/p1/bob', NOW));
      await grants(as('bob').set('likes/p1/bob', 5));
    });

    it('can be one of several scalars, and tells a create from an update', async () => {
      await denies(as('ann').set('presence/ann', -1));
      await grants(as('ann').set('presence/ann', 0));
      await denies(as('ann').set('presence/ann', true));
      await denies(as('ann').remove('presence/ann'));
      await grants(as('bob').set('presence/bob', true));
    });

    it('is named by .value in a grant', async () => {
      await seed({ roles: { ann: 'admin', bob: 'guest' } });
      await denies(as('bob').set('seats/s1', 'cy'));
      await grants(as('bob').set('seats/s1', 'bob'));
      await denies(as('cy').set('seats/s1', 'cy'));
      await denies(as('cy').remove('seats/s1'));
      await grants(as('ann').get('seats/s1'));
      await denies(as('bob').get('seats/s1'));
      await grants(as('bob').remove('seats/s1'));
    });

    it('is found by a lookup', async () => {
      await seed({ 'drafts/ann': 'Hello', 'follows/ann/bob': true });
      await grants(as('bob').get('drafts/ann'));
      await denies(as('cy').get('drafts/ann'));
    });
  });
}
