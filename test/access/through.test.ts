/** The rules around a view with `through`, where ids have two spellings. */
import { defineModel, firestore, self, signedIn, view } from 'firebreak';
import { z } from 'zod';
import { TESTED_DATABASES } from '../support/backends.js';
import { denies, grants, useStage } from './stage.js';

function makeModel() {
  const notes = firestore('notes/{noteId}', { schema: z.object({ team: z.string() }) });
  const teams = firestore('teams/{id}', {
    schema: z.object({ lead: z.string() }),
    allow: { create: signedIn() },
  });
  const seats = firestore('teams/{id}/seats/{uid}', { schema: z.object({}) });
  const shown = { from: notes, value: () => true, read: self('uid') };
  const on = { id: 'team' };
  return defineModel({
    notes,
    teams,
    seats,
    led: view('led/{uid}/{noteId}', {
      ...shown,
      through: { source: teams, on, keys: ({ lead }) => ({ uid: lead }) },
    }),
    live: view('live/{uid}/{noteId}', { ...shown, through: { source: seats, on }, in: 'realtime' }),
  });
}

for (const database of TESTED_DATABASES) {
  describe(`the rules of a view with through on ${database}`, () => {
    const { as, seed } = useStage(database, makeModel);
    if (database === 'firestore') {
      it("refuse a second spelling of a team, whose members would get the first one's notes", async () => {
        await seed({ 'teams/r~2Ed': { lead: 'ann' } });
        await denies(as('eve').set('teams/r.d', { lead: 'eve' }));
        await grants(as('eve').set('teams/q.a', { lead: 'eve' }));
      });
    } else {
      it('give readers their list when its key was copied from a path in Firestore', async () => {
        await grants(as('jo.ann').list('live/~~jo~2Eann'));
        await denies(as('jo~2Eann').list('live/~~jo~2Eann'));
      });
    }
  });
}
