/** The smallest hand-written function that writes the entry of the starter's `items`. */
import { initializeApp } from 'firebase-admin/app';
import { getDatabase } from 'firebase-admin/database';
import { onValueWritten } from 'firebase-functions/v2/database';

initializeApp();

export const bare = onValueWritten('items/{itemId}', ({ data, params }) =>
  getDatabase().ref(`items_per_user/${data.after.val().user}/${params.itemId}`).set(true),
);
