/** How the cases write records and look at the results: through the Admin SDK, alike for all. */
import type { App } from 'firebase-admin/app';
import { getDatabase } from 'firebase-admin/database';
import { FieldValue, getFirestore } from 'firebase-admin/firestore';
import type { Database } from '../functions/toolkit/model/path.js';
import type { Contender, List } from './app/functions/src/layout.js';

/** A null value deletes. */
export type Write = readonly [path: string, value: object | null];

export interface Driver {
  readonly database: Database;
  /** One atomic write. */
  write(writes: readonly Write[]): Promise<unknown>;
  /** Sets fields of a record, named as in `collaborators/ann`. Null removes one. */
  update(path: string, fields: Readonly<Record<string, string | null>>): Promise<unknown>;
  /** Undefined if nothing is there. */
  read(path: string): Promise<unknown>;
  /** All of a contender's entries in one kind of list, by path. */
  entries(who: Contender, list: List): Promise<Map<string, unknown>>;
  /** Calls back with the current value and each later one. Returns a function that unsubscribes. */
  listen(path: string, onValue: (value: unknown) => void): () => void;
}

export function realtimeDriver(app: App): Driver {
  const db = getDatabase(app);
  const read = async (path: string): Promise<unknown> =>
    (await db.ref(path).get()).val() ?? undefined;
  return {
    database: 'realtime',
    write: (writes) => db.ref().update(Object.fromEntries(writes)),
    update: (path, fields) => db.ref(path).update(fields),
    read,
    async entries(who, list) {
      const below = ([path, tree]: [string, unknown]): [string, unknown][] =>
        Object.entries(tree ?? {}).map(([key, value]) => [`${path}/${key}`, value]);
      const users = below([`${who}_users`, await read(`${who}_users`)]);
      return new Map(
        users
          .flatMap(below)
          .filter(([path]) => path.endsWith(list))
          .flatMap(below),
      );
    },
    listen(path, onValue) {
      const listener = db.ref(path).on('value', (it) => onValue(it.val() ?? undefined));
      return () => db.ref(path).off('value', listener);
    },
  };
}

export function firestoreDriver(app: App): Driver {
  const db = getFirestore(app);
  return {
    database: 'firestore',
    write(writes) {
      const batch = db.batch();
      for (const [path, value] of writes) {
        if (value) batch.set(db.doc(path), value);
        else batch.delete(db.doc(path));
      }
      return batch.commit();
    },
    update(path, fields) {
      const changes = Object.entries(fields).map(([name, value]) => [
        name.replaceAll('/', '.'),
        value ?? FieldValue.delete(),
      ]);
      return db.doc(path).update(Object.fromEntries(changes));
    },
    read: async (path) => (await db.doc(path).get()).data(),
    async entries(who, list) {
      const { docs } = await db.collectionGroup(`${who}_${list}`).get();
      return new Map(docs.map((doc) => [doc.ref.path, doc.data()]));
    },
    listen: (path, onValue) => db.doc(path).onSnapshot((it) => onValue(it.data())),
  };
}
