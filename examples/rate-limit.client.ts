import { collection, doc, serverTimestamp, writeBatch, type Firestore } from 'firebase/firestore';

export function post(db: Firestore, uid: string, text: string): Promise<void> {
  const next = doc(collection(db, 'posts'));
  return writeBatch(db)
    .set(next, { author: uid, text })
    .set(doc(db, 'last_posts', uid), { postId: next.id, postedAt: serverTimestamp() })
    .commit();
}
