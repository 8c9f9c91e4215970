import { doc, serverTimestamp, setDoc, type Firestore } from 'firebase/firestore';

/** `kind` and `id` are fields of the entry in the inbox. */
export function markRead(db: Firestore, kind: 'like' | 'reply', id: string): Promise<void> {
  const marks = kind === 'like' ? 'read_likes' : 'read_replies';
  return setDoc(doc(db, marks, id), { at: serverTimestamp() });
}
