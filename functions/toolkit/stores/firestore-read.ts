/** Reads documents, without fetching a large one again if it has not changed. */
import type { DocumentReference, DocumentSnapshot, ReadOptions } from 'firebase-admin/firestore';
import { sizeOf } from '../derive/values.js';
import { storedForm, updateTimeOf } from './firestore-values.js';

/** From this size, decoding a document again takes longer than the second read that a change costs. */
const LARGE_BYTES = 10_000;
/** Only the document's update time is wanted, so this names a field that it will not have. */
const NO_FIELDS: ReadOptions = { fieldMask: ['_firebreakNoField'] };

interface Getter {
  getAll(...refs: (DocumentReference | ReadOptions)[]): Promise<DocumentSnapshot[]>;
}

const sizes = new WeakMap<object, number>();

function isLarge(value: object): boolean {
  if (!sizes.has(value)) sizes.set(value, sizeOf(value));
  return (sizes.get(value) as number) >= LARGE_BYTES;
}

/**
 * The stored forms of documents. For one document whose `likely` form is large, only the update time is
 * read at first. That locks the document in a transaction as any read does.
 */
export async function readDocuments(
  getter: Getter,
  refs: readonly DocumentReference[],
  [likely]: readonly unknown[] = [],
): Promise<unknown[]> {
  if (refs.length === 0) return [];
  const time = refs.length === 1 ? updateTimeOf(likely) : undefined;
  if (time && isLarge(likely as object)) {
    const [now] = await getter.getAll(...refs, NO_FIELDS);
    if (!now?.updateTime) return [undefined];
    if (now.updateTime.isEqual(time)) return [likely];
  }
  return (await getter.getAll(...refs)).map(storedForm);
}
