/** How the hand-written triggers store their entries: all in one request. */
import { getDatabase } from 'firebase-admin/database';
import { getFirestore } from 'firebase-admin/firestore';

/** Null deletes. */
export type Write = [path: string, entry: object | null];

export async function writeRealtime(writes: readonly Write[]): Promise<void> {
  if (writes.length > 0) await getDatabase().ref().update(Object.fromEntries(writes));
}

export async function writeFirestore(writes: readonly Write[]): Promise<void> {
  if (writes.length === 0) return;
  const db = getFirestore();
  const batch = db.batch();
  for (const [path, entry] of writes) {
    if (entry) batch.set(db.doc(path), entry);
    else batch.delete(db.doc(path));
  }
  await batch.commit();
}
