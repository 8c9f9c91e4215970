import { doc, getDoc, setDoc, type Firestore } from 'firebase/firestore';

export async function accept(
  db: Firestore,
  orgId: string,
  uid: string,
  email: string,
): Promise<void> {
  const invitation = await getDoc(doc(db, 'org_invitations', orgId, 'emails', email));
  await setDoc(doc(db, 'org_seats', orgId, 'users', uid), { role: invitation.get('role') });
}
