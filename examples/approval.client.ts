import { doc, updateDoc, type Firestore } from 'firebase/firestore';

export function approve(db: Firestore, expenseId: string): Promise<void> {
  return updateDoc(doc(db, 'expenses', expenseId), { state: 'approved' });
}
