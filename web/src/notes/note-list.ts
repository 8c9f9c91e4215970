import { useList, type Loaded } from '../data/live.js';
import { rt, type NoteEntry } from '../data/paths.js';

/** A note in the user's list. The role `team` means that they see it only as a team's member. */
export type ListedNote = Omit<NoteEntry, 'role'> & { readonly role?: NoteEntry['role'] | 'team' };

/** The notes that a user owns, has been given, or sees through a team, in the order of their ids. */
export function useNotes(uid: string): Loaded<[id: string, note: ListedNote][]> {
  const own = useList(rt.list('notes_per_user/{uid}/{noteId}', { uid }));
  const ofTeams = useList(rt.list('team_notes/{uid}/{noteId}', { uid }));
  const error = own.error ?? ofTeams.error;
  if (!own.value || !ofTeams.value) return { error };
  const notes = new Map<string, ListedNote>();
  for (const [id, note] of ofTeams.value) notes.set(id, { ...note, role: 'team' });
  for (const [id, note] of own.value) notes.set(id, note);
  return { value: [...notes].sort(([a], [b]) => (a < b ? -1 : 1)), error };
}
