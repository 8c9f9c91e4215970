import { doc, serverTimestamp, setDoc, type Firestore } from 'firebase/firestore';

export function block(db: Firestore, uid: string, other: string): Promise<void> {
  return setDoc(doc(db, 'blocks', uid, 'users', other), { at: serverTimestamp() });
}
