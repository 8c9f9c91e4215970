/** The same app as a careful person writes it by hand: each trigger trusts its event's payload. */
import { initializeApp } from 'firebase-admin/app';
import { getDatabase, ServerValue } from 'firebase-admin/database';
import { FieldValue, getFirestore } from 'firebase-admin/firestore';
import { onValueWritten } from 'firebase-functions/v2/database';
import { onDocumentWritten } from 'firebase-functions/v2/firestore';
import { countPath, entriesOf, entryPath, likePath, notePath } from './layout.js';
import type { Note } from './layout.js';
import { socialTriggers } from './social-baselines.js';
import { writeFirestore, writeRealtime } from './write.js';
import type { Write } from './write.js';

initializeApp();

/** The entries that differ between two versions of a note. */
function writesFor(id: string, before?: Note, after?: Note): Write[] {
  const [old, now] = [entriesOf(before), entriesOf(after)];
  const writes: Write[] = [];
  for (const uid of old.keys()) {
    if (!now.has(uid)) writes.push([entryPath('baseline', uid, id), null]);
  }
  for (const [uid, entry] of now) {
    const was = old.get(uid);
    const same = was?.title === entry.title && was.owner === entry.owner && was.role === entry.role;
    if (!same) writes.push([entryPath('baseline', uid, id), entry]);
  }
  return writes;
}

export const baseline = {
  ...socialTriggers,
  realtimeNotes: onValueWritten(notePath('baseline', '{id}'), ({ data, params }) =>
    writeRealtime(writesFor(params.id as string, data.before.val(), data.after.val())),
  ),
  firestoreNotes: onDocumentWritten(notePath('baseline', '{id}'), ({ data, params }) => {
    const [before, after] = [data?.before.data() as Note, data?.after.data() as Note];
    return writeFirestore(writesFor(params.id as string, before, after));
  }),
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
