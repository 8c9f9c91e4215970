/** Firebreak and each hand-written baseline (the contenders) run the same app under separate paths. */

/** `baseline` rewrites every member's entry. `skipping` leaves out those that did not change. */
export const CONTENDERS = ['firebreak', 'baseline', 'skipping'] as const;
export type Contender = (typeof CONTENDERS)[number];

/** The contenders for cases that change every entry, where `skipping` would equal `baseline`. */
export const PAIR = ['firebreak', 'baseline'] as const;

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

export function entryPath(who: Contender, uid: string, id: string): string {
  return `${who}_users/${uid}/${who}_list/${id}`;
}

/** By member. */
export function entriesOf(note: Note | null | undefined): Map<string, Entry> {
  if (!note) return new Map();
  const { title, owner, collaborators } = note;
  const roles = Object.entries({ ...collaborators, [owner]: 'owner' });
  return new Map(roles.map(([uid, role]) => [uid, { title, owner, role }]));
}
