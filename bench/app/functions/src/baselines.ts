/** The same app as people write it by hand: each trigger trusts its event's payload. */
import { initializeApp } from 'firebase-admin/app';
import { getDatabase, ServerValue } from 'firebase-admin/database';
import { FieldValue, getFirestore } from 'firebase-admin/firestore';
import { onValueWritten } from 'firebase-functions/v2/database';
import { onDocumentWritten } from 'firebase-functions/v2/firestore';
import { countPath, entriesOf, entryPath, likePath, notePath } from './layout.js';
import type { Contender, Entry, Note } from './layout.js';

initializeApp();

/** The entries to write, by path. Null deletes an entry. */
function writesFor(
  who: Contender,
  id: string,
  before?: Note,
  after?: Note,
): [string, Entry | null][] {
  const [old, now] = [entriesOf(before), entriesOf(after)];
  const writes: [string, Entry | null][] = [];
  for (const uid of old.keys()) if (!now.has(uid)) writes.push([entryPath(who, uid, id), null]);
  for (const [uid, entry] of now) {
    const was = old.get(uid);
    const same = was?.title === entry.title && was.owner === entry.owner && was.role === entry.role;
    if (who !== 'skipping' || !same) writes.push([entryPath(who, uid, id), entry]);
  }
  return writes;
}

function noteTriggers(who: Contender): object {
  return {
    realtimeNotes: onValueWritten(notePath(who, '{id}'), async ({ data, params }) => {
      const writes = writesFor(who, params.id as string, data.before.val(), data.after.val());
      if (writes.length > 0) await getDatabase().ref().update(Object.fromEntries(writes));
    }),
    firestoreNotes: onDocumentWritten(notePath(who, '{id}'), async ({ data, params }) => {
      const [before, after] = [data?.before.data() as Note, data?.after.data() as Note];
      const writes = writesFor(who, params.id as string, before, after);
      if (writes.length === 0) return;
      const db = getFirestore();
      const batch = db.batch();
      for (const [path, entry] of writes) {
        if (entry) batch.set(db.doc(path), entry);
        else batch.delete(db.doc(path));
      }
      await batch.commit();
    }),
  };
}

export const skipping = noteTriggers('skipping');

export const baseline = {
  ...noteTriggers('baseline'),
  realtimeLikes: onValueWritten(likePath('baseline', '{id}'), async ({ data }) => {
    const step = Number(data.after.exists()) - Number(data.before.exists());
    if (step === 0) return;
    const { post } = data.after.val() ?? data.before.val();
    await getDatabase()
      .ref(countPath('baseline', post))
      .update({ count: ServerValue.increment(step) });
  }),
  firestoreLikes: onDocumentWritten(likePath('baseline', '{id}'), async ({ data }) => {
    const step = Number(data?.after.exists) - Number(data?.before.exists);
    if (step === 0) return;
    const post = data?.after.get('post') ?? data?.before.get('post');
    await getFirestore()
      .doc(countPath('baseline', post))
      .set({ count: FieldValue.increment(step) }, { merge: true });
  }),
};
