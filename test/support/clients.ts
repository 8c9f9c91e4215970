/** The `firebase` client SDK behind one interface, so that one test runs on both databases. */
import { deleteApp, initializeApp, setLogLevel, type FirebaseApp } from 'firebase/app';
import * as rtdb from 'firebase/database';
import * as fs from 'firebase/firestore';
import { encodeKey } from '../../functions/toolkit/model/key.js';
import type { Database, Pattern } from '../../functions/toolkit/model/path.js';

export const DATABASES = ['realtime', 'firestore'] as const;

/** Passes every rule. */
export const ADMIN = Symbol('admin');
/** A uid, a uid with custom claims, or null for someone who is signed out. */
export type User = string | { uid: string; claims: object } | null | typeof ADMIN;

/** As a value: the server's time, and in `update` the removal of a field. */
export const NOW = Symbol('now');
export const REMOVE = Symbol('remove');

export interface Query {
  where?: [field: string, value: string | number | boolean];
  orderBy?: string;
  /** On Firestore, it asks every collection with the name that the path ends in. */
  group?: boolean;
  limit?: number;
}

export type Write =
  { set: string; to: unknown } | { update: string; with: object } | { remove: string };

export interface Client {
  readonly app: FirebaseApp;
  /** Null if nothing is there. */
  get(path: string): Promise<unknown>;
  /** By id. */
  list(path: string, query?: Query): Promise<Record<string, unknown>>;
  set(path: string, value: unknown): Promise<void>;
  /** A slash in a key leads into a nested object. */
  update(path: string, fields: object): Promise<void>;
  remove(path: string): Promise<void>;
  /** One batch, or one multi-path update. */
  batch(...writes: Write[]): Promise<void>;
}

export interface Target {
  projectId: string;
  /** Each as `host:port`. */
  realtime: string;
  firestore: string;
}

/** The databases of the suite that this process runs inside. */
export function suiteTarget(): Target {
  const { GCLOUD_PROJECT, FIREBASE_DATABASE_EMULATOR_HOST, FIRESTORE_EMULATOR_HOST } = process.env;
  if (!GCLOUD_PROJECT || !FIREBASE_DATABASE_EMULATOR_HOST || !FIRESTORE_EMULATOR_HOST) {
    throw new Error('This test needs the suite: use `npm test` or `firebreak exec`.');
  }
  return {
    projectId: GCLOUD_PROJECT,
    realtime: FIREBASE_DATABASE_EMULATOR_HOST,
    firestore: FIRESTORE_EMULATOR_HOST,
  };
}

/** A declaration's path for these ids, which are encoded. Without the last id, that of its list. */
export function at({ pattern }: { pattern: Pattern }, ...ids: string[]): string {
  const parts = pattern.segments.map((it) =>
    'literal' in it ? it.literal : ids[pattern.params.indexOf(it.param)],
  );
  const end = parts.indexOf(undefined);
  return parts
    .slice(0, end < 0 ? undefined : end)
    .map((part) => encodeKey(part as string))
    .join('/');
}

/** Whether rules let the request through. Any other failure is thrown. */
export function allowed(request: Promise<unknown>): Promise<boolean> {
  return request.then(
    () => true,
    (error) => {
      if (/permission.denied/i.test(`${error.code} ${error.message}`)) return false;
      throw error;
    },
  );
}

function withSentinels(value: unknown, now: unknown, remove: unknown): never {
  if (value === NOW || value === REMOVE) return (value === NOW ? now : remove) as never;
  if (Array.isArray(value)) return value.map((it) => withSentinels(it, now, remove)) as never;
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value as never;
  const entries = Object.entries(value).map(([key, it]) => [key, withSentinels(it, now, remove)]);
  return Object.fromEntries(entries) as never;
}

function realtimeClient(app: FirebaseApp, db: rtdb.Database): Client {
  const stored = (value: unknown) => withSentinels(value, rtdb.serverTimestamp(), null);
  const ref = (path: string) => rtdb.ref(db, path || undefined);
  return {
    app,
    get: async (path) => (await rtdb.get(ref(path))).val(),
    async list(path, { where, orderBy = where?.[0], limit } = {}) {
      const constraints = [
        orderBy && rtdb.orderByChild(orderBy),
        where && rtdb.equalTo(where[1]),
        limit && rtdb.limitToFirst(limit),
      ].filter(Boolean) as rtdb.QueryConstraint[];
      const entries: [string, unknown][] = [];
      const snapshot = await rtdb.get(rtdb.query(ref(path), ...constraints));
      snapshot.forEach((child) => void entries.push([child.key, child.val()]));
      return Object.fromEntries(entries);
    },
    set: (path, value) => rtdb.set(ref(path), stored(value)),
    update: (path, fields) => rtdb.update(ref(path), stored(fields)),
    remove: (path) => rtdb.remove(ref(path)),
    batch(...writes) {
      const paths = writes.flatMap((it) => {
        if ('set' in it) return [[it.set, it.to]];
        if ('remove' in it) return [[it.remove, null]];
        return Object.entries(it.with).map(([key, value]) => [`${it.update}/${key}`, value]);
      });
      return rtdb.update(ref(''), stored(Object.fromEntries(paths)));
    },
  };
}

function firestoreClient(app: FirebaseApp, db: fs.Firestore): Client {
  const stored = (value: unknown) => withSentinels(value, fs.serverTimestamp(), fs.deleteField());
  const field = (path: string) => new fs.FieldPath(...path.split('/'));
  const batch: Client['batch'] = (...writes) => {
    const all = fs.writeBatch(db);
    for (const it of writes) {
      if ('set' in it) all.set(fs.doc(db, it.set), stored(it.to));
      else if ('remove' in it) all.delete(fs.doc(db, it.remove));
      else {
        const pairs = Object.entries(it.with).flatMap(([key, value]) => [
          field(key),
          stored(value),
        ]);
        all.update(fs.doc(db, it.update), ...(pairs as [fs.FieldPath, unknown]));
      }
    }
    return all.commit();
  };
  return {
    app,
    get: async (path) => (await fs.getDocFromServer(fs.doc(db, path))).data() ?? null,
    async list(path, { where, orderBy, limit, group } = {}) {
      const constraints = [
        where && fs.where(field(where[0]), '==', where[1]),
        orderBy && fs.orderBy(field(orderBy)),
        limit && fs.limit(limit),
      ].filter(Boolean) as fs.QueryConstraint[];
      const { docs } = await fs.getDocsFromServer(
        fs.query(
          group ? fs.collectionGroup(db, path.split('/').at(-1)) : fs.collection(db, path),
          ...constraints,
        ),
      );
      return Object.fromEntries(docs.map((doc) => [doc.id, doc.data()]));
    },
    set: (path, to) => batch({ set: path, to }),
    update: (path, fields) => batch({ update: path, with: fields }),
    remove: (path) => batch({ remove: path }),
    batch,
  };
}

const open = new Map<string, Client>();
let made = 0;

/** The client of one user. It is kept until `closeClients`. */
export function clientOf(database: Database, user: User, target = suiteTarget()): Client {
  const { projectId } = target;
  const claims = typeof user === 'object' && user ? { ...user.claims, sub: user.uid } : undefined;
  const token = user === ADMIN ? 'owner' : typeof user === 'string' ? { sub: user } : claims;
  const id = JSON.stringify([database, token, target]);
  const known = open.get(id);
  if (known) return known;

  const databaseURL = `https://${projectId}-default-rtdb.firebaseio.com`;
  const app = initializeApp({ projectId, databaseURL }, `client-${made++}`);
  // Both SDKs log every denial.
  setLogLevel('silent');
  const [host, port] = target[database].split(':') as [string, string];
  const options = { mockUserToken: token };
  let client: Client;
  if (database === 'realtime') {
    const db = rtdb.getDatabase(app);
    rtdb.connectDatabaseEmulator(db, host, Number(port), options);
    client = realtimeClient(app, db);
  } else {
    const db = fs.getFirestore(app);
    fs.connectFirestoreEmulator(db, host, Number(port), options);
    client = firestoreClient(app, db);
  }
  open.set(id, client);
  return client;
}

export async function closeClients(): Promise<void> {
  const apps = [...open.values()].map(({ app }) => app);
  open.clear();
  await Promise.all(apps.map(deleteApp));
}
