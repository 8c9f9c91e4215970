/** Firebreak and the hand-written triggers (the contenders) run the same app under separate paths. */

/** `baseline` is careful: it leaves alone the entries that an event did not change. */
export const CONTENDERS = ['firebreak', 'baseline'] as const;
export type Contender = (typeof CONTENDERS)[number];

/** Each reader's entry holds the title, and the name from the author's profile. */
export interface Article {
  readonly author: string;
  readonly title: string;
  readonly readers: Readonly<Record<string, boolean>>;
}

/** Each follower's entry holds the title. */
export interface Post {
  readonly author: string;
  readonly title: string;
}

export interface Note {
  readonly owner: string;
  readonly title: string;
  readonly body: string;
  readonly collaborators?: Readonly<Record<string, string>>;
}

export interface Entry {
  readonly title: string;
  readonly owner: string;
  readonly role: string;
}

export const notePath = (who: Contender, id: string): string => `${who}_notes/${id}`;
export const likePath = (who: Contender, id: string): string => `${who}_likes/${id}`;
export const countPath = (who: Contender, post: string): string => `${who}_counts/${post}`;

export const profilePath = (who: Contender, uid: string): string => `${who}_profiles/${uid}`;
export const articlePath = (who: Contender, id: string): string => `${who}_articles/${id}`;
export const postPath = (who: Contender, id: string): string => `${who}_posts/${id}`;
/** Both contenders read the same followers. */
export const followersPath = (author: string): string => `authors/${author}/followers`;

/** A user's entries of notes, of articles and of posts. */
export type List = 'list' | 'shelf' | 'feed';

function pathIn(list: List): (who: Contender, uid: string, id: string) => string {
  return (who, uid, id) => `${who}_users/${uid}/${who}_${list}/${id}`;
}

export const entryPath = pathIn('list');
export const shelfPath = pathIn('shelf');
export const feedPath = pathIn('feed');

/** By member. */
export function entriesOf(note: Note | null | undefined): Map<string, Entry> {
  if (!note) return new Map();
  const { title, owner, collaborators } = note;
  const roles = Object.entries({ ...collaborators, [owner]: 'owner' });
  return new Map(roles.map(([uid, role]) => [uid, { title, owner, role }]));
}
