/** The smallest hand-written function that writes the entry of the starter's `speakers`. */
import { initializeApp } from 'firebase-admin/app';
import { getFirestore } from 'firebase-admin/firestore';
import { onDocumentWritten } from 'firebase-functions/v2/firestore';

initializeApp();

export const bare = onDocumentWritten('raw_data/conference/speakers/{id}', ({ data, params }) => {
  const { name, bio } = data?.after.data() ?? {};
  return getFirestore().doc(`views/conference/speakers/${params.id}`).set({ name, bio });
});
