import { accounts, cascade, members, owner, realtime, self, view } from 'firebreak';
import { z } from 'zod';

/** A team is never deleted: whoever took its id afterwards could read the notes shared with it. */
export const teams = realtime('teams/{teamId}', {
  schema: z.object({
    // Absent once the owner's account is deleted.
    owner: z.string().optional(),
    name: z.string().min(1).max(80),
    members: z.record(z.string(), z.literal(true)).default({}),
  }),
  allow: {
    read: members('members'),
    create: owner('owner'),
    update: [owner('owner'), members('members').leaves('members')],
  },
});

export const teamsPerUser = view('teams_per_user/{uid}/{teamId}', {
  from: teams,
  keys: (team) => Object.keys(team.members).map((uid) => ({ uid })),
  value: (team) => ({ name: team.name }),
  read: self('uid'),
});

export const eraseTeamOwners = cascade(accounts, { clear: teams, by: 'owner' });
export const eraseTeamSeats = cascade(accounts, { clear: teams, by: 'members' });
