import { accounts, cascade, field, join, members, owner, realtime } from 'firebreak';
import { self, via, view } from 'firebreak';
import { z } from 'zod';
import { profiles } from './profiles.js';
import { teams } from './teams.js';

export const notes = realtime('notes/{noteId}', {
  schema: z.object({
    owner: z.string(),
    title: z.string().trim().catch(''),
    body: z.string().max(100_000).default(''),
    collaborators: z.record(z.string(), z.enum(['editor', 'viewer'])).default({}),
    team: z.string().max(100).optional(),
  }),
  allow: {
    read: owner('owner'),
    create: owner('owner'),
    update: [
      owner('owner'),
      members('collaborators', 'editor').only('title', 'body'),
      members('collaborators').leaves('collaborators'),
    ],
    delete: owner('owner'),
  },
});

const ownerName = join(profiles, { by: 'owner', value: (profile) => profile.name });

/** Every note that a user owns or has been given. */
export const notesPerUser = view('notes_per_user/{uid}/{noteId}', {
  from: notes,
  keys: (note) => [note.owner, ...Object.keys(note.collaborators)].map((uid) => ({ uid })),
  value: (note, { uid }) => ({
    title: note.title,
    owner: note.owner,
    role: uid === note.owner ? ('owner' as const) : note.collaborators[uid],
  }),
  join: { ownerName },
  read: self('uid'),
});

/** Only the notes that others own. */
export const shared = view('shared/{uid}/{noteId}', {
  from: notes,
  keys: (note) => Object.keys(note.collaborators).map((uid) => ({ uid })),
  value: (note, { uid }) =>
    uid === note.owner
      ? undefined
      : { title: note.title, owner: note.owner, role: note.collaborators[uid] },
  join: { ownerName },
  read: self('uid'),
});

/** The notes that are shared with a user's teams. */
export const teamNotes = view('team_notes/{uid}/{noteId}', {
  from: notes,
  through: {
    source: teams,
    on: { teamId: 'team' },
    keys: (team) => Object.keys(team.members).map((uid) => ({ uid })),
  },
  value: (note) => ({ title: note.title, owner: note.owner }),
  join: { ownerName },
  read: self('uid'),
});

const teamMember = via(teams, { teamId: field('team') }, members('members'));

/** The content. Rules check the note and its team themselves, so unsharing takes effect at once. */
export const noteViews = view('note_views/{noteId}', {
  from: notes,
  value: ({ title, body, owner }) => ({ title, body, owner }),
  read: [owner('owner'), members('collaborators'), teamMember],
});

export const eraseNotes = cascade(accounts, { delete: notes, by: 'owner' });
export const eraseShares = cascade(accounts, { clear: notes, by: 'collaborators' });
