/** The app's Firestore half: the schedule and each user's favourites, both live. */
import { deleteDoc, doc, getFirestore, setDoc } from 'firebase/firestore';
import { encodeKey } from 'firebreak/client';
import { useDocuments } from '../data/live-documents.js';
import type { Loaded } from '../data/live.js';
import { fs, type Talk } from '../data/paths.js';

function favouritesPath(uid: string): string {
  return `${fs.one('user_data/{uid}', { uid })}/favourites`;
}

/** The talks, in the order of time. */
export function useTalks(): Loaded<(Talk & { id: string })[]> {
  const { value, error } = useDocuments<Talk>(fs.list('views/conference/schedule/{talkId}'));
  const talks = value
    ?.map(([id, talk]) => ({ ...talk, id }))
    .sort((one, other) => (one.day + one.time).localeCompare(other.day + other.time));
  return { value: talks, error };
}

/** The ids of the talks that the user has starred. */
export function useFavourites(uid: string): Loaded<string[]> {
  const { value, error } = useDocuments(favouritesPath(uid));
  return { value: value?.map(([id]) => id), error };
}

/** `useFavourites` shows the change at once. The promise waits for the server. */
export function setFavourite(uid: string, talkId: string, wanted: boolean): Promise<void> {
  const favourite = doc(getFirestore(), favouritesPath(uid), encodeKey(talkId));
  return wanted ? setDoc(favourite, {}) : deleteDoc(favourite);
}
