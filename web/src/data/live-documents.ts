/** A hook that follows Firestore. Ids come back decoded. */
import { collection, getFirestore, onSnapshot } from 'firebase/firestore';
import { decodeKey } from 'firebreak/client';
import { useEffect, useState } from 'react';
import type { Loaded } from './live.js';

type Documents<Value> = Loaded<[id: string, value: Value][]>;

const OFFLINE = Object.assign(new Error('Firestore is offline.'), { code: 'unavailable' });

/** The documents of a collection, in the order of their ids. It reconnects by itself. */
export function useDocuments<Value>(path: string): Documents<Value> {
  const [state, setState] = useState<Documents<Value> & { path?: string }>({});
  useEffect(() => {
    let hasLoaded = false;
    return onSnapshot(
      collection(getFirestore(), path),
      { includeMetadataChanges: true },
      ({ docs, metadata }) => {
        // Offline, the SDK answers from its cache, where "no documents" may mean "none seen yet".
        hasLoaded ||= !metadata.fromCache || docs.length > 0;
        if (!hasLoaded) return setState({ path, error: OFFLINE });
        setState({ path, value: docs.map((it) => [decodeKey(it.id), it.data() as Value]) });
      },
      (error) => setState({ path, error }),
    );
  }, [path]);
  return state.path === path ? state : {};
}
