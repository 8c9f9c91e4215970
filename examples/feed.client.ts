import { doc, setDoc, type Firestore } from 'firebase/firestore';

export function follow(db: Firestore, uid: string, author: string): Promise<void> {
  return setDoc(doc(db, 'people', author, 'followers', uid), { muted: false });
}
