/** Values as each database's REST API spells them, so that no SDK converts what is compared. */
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { getFirestore } from 'firebase-admin/firestore';
import { startFirestore } from '../../emulator/firestore/index.js';
import { startRealtime } from '../../emulator/realtime/index.js';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { keysOf } from '../../functions/toolkit/model/path.js';
import { firestoreStore } from '../../functions/toolkit/stores/firestore.js';
import { realtimeStore } from '../../functions/toolkit/stores/realtime.js';
import { watched } from '../../scripts/maintenance/watched-store.js';

export const PROJECT = 'demo-values';
export const DOCUMENTS = `projects/${PROJECT}/databases/(default)/documents`;

const defined = (entries) => entries.filter(([, value]) => value !== undefined);

export const wire = {
  text: (stringValue) => ({ stringValue }),
  bool: (booleanValue) => ({ booleanValue }),
  int: (digits) => ({ integerValue: String(digits) }),
  double: (number) => ({ doubleValue: Object.is(number, -0) ? '-0' : String(number) }),
  time: (timestampValue) => ({ timestampValue }),
  nothing: () => ({ nullValue: null }),
  list: (values) => ({ arrayValue: { values } }),
  map: (fields) => ({ mapValue: { fields: Object.fromEntries(defined(Object.entries(fields))) } }),
};

function node(children) {
  const entries = defined(Object.entries(children));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export const tree = {
  text: (text) => text,
  bool: (flag) => flag,
  int: Number,
  double: (number) => number,
  time: (text) => Date.parse(text),
  nothing: () => undefined,
  list: node,
  map: node,
};

/** A Realtime Database value with a priority. */
export function ranked(value, priority) {
  if (value === undefined || priority === undefined) return value;
  return { ...(typeof value === 'object' ? value : { '.value': value }), '.priority': priority };
}

function mapFields({ mapValue }, change) {
  const fields = Object.entries(mapValue.fields ?? {});
  return Object.fromEntries(fields.map(([key, value]) => [key, change(value)]));
}

/** Firestore's JSON with what an emulator may leave out, or spell in two ways, spelt as above. */
function normalWire(value) {
  if ('doubleValue' in value) return wire.double(Number(value.doubleValue));
  if ('nullValue' in value) return wire.nothing();
  if (value.timestampValue) {
    return wire.time(
      value.timestampValue
        .replace(/(\.\d*)?Z/, (_, part = '.') => `${part.padEnd(7, '0')}Z`)
        .replace(/(\.\d{6})000Z/, '$1Z'),
    );
  }
  if (value.arrayValue) return wire.list((value.arrayValue.values ?? []).map(normalWire));
  return value.mapValue ? wire.map(mapFields(value, normalWire)) : value;
}

function normalTree(json) {
  if (typeof json !== 'object') return json;
  return node(
    Object.fromEntries(Object.entries(json ?? {}).map(([key, it]) => [key, normalTree(it)])),
  );
}

/** A value as gRPC takes it. Records are stored that way, since Google's REST parser reads -0 as 0. */
function grpcValue(value) {
  if (value.doubleValue) return { doubleValue: Number(value.doubleValue) };
  if (value.bytesValue) return { bytesValue: Buffer.from(value.bytesValue, 'base64') };
  if ('nullValue' in value) return { nullValue: 'NULL_VALUE' };
  if (value.timestampValue) {
    const [whole, micros] = value.timestampValue.slice(0, -1).split('.');
    return { timestampValue: { seconds: Date.parse(`${whole}Z`) / 1000, nanos: micros * 1000 } };
  }
  if (value.arrayValue) return wire.list(value.arrayValue.values.map(grpcValue));
  return value.mapValue ? wire.map(mapFields(value, grpcValue)) : value;
}

/**
 * Opens a database for the tests of one `describe`: the emulator at `host`, or else an embedded one.
 * The engine stands in for deployed triggers.
 */
export function useDatabase(database, host?) {
  const onFirestore = database === 'firestore';
  let server, app, store;

  before(async () => {
    if (!host) {
      server = await (onFirestore ? startFirestore : startRealtime)({
        port: 0,
        projectId: PROJECT,
      });
      host = `127.0.0.1:${server.port}`;
    }
    const saved = process.env;
    const variable = onFirestore ? 'FIRESTORE_EMULATOR_HOST' : 'FIREBASE_DATABASE_EMULATOR_HOST';
    process.env = { ...saved, [variable]: host };
    app = initializeApp({ projectId: PROJECT }, `values-${crypto.randomUUID()}`);
    store = onFirestore
      ? firestoreStore(app)
      : realtimeStore(app, `https://${PROJECT}-default-rtdb.firebaseio.com`);
    await store.read(['warm/up']);
    process.env = saved;
  });

  after(async () => {
    await deleteApp(app);
    await server?.close();
  });

  async function call(method, path, body?) {
    const url = onFirestore
      ? `http://${host}/v1/${DOCUMENTS}/${path}`
      : `http://${host}/${path}.json?ns=${PROJECT}-default-rtdb&format=export`;
    const headers = { authorization: 'Bearer owner', 'content-type': 'application/json' };
    const response = await fetch(url, { method, headers, body: body && JSON.stringify(body) });
    if (response.status === 404) return undefined;
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  async function get(path) {
    const json = await call('GET', path);
    return onFirestore ? json && normalWire({ mapValue: json }) : normalTree(json);
  }

  function put(path, value) {
    if (value === undefined) return call('DELETE', path);
    if (!onFirestore) return call('PUT', path, value);
    // The SDK sends what `toProto` gives as it is.
    const fields = mapFields(value, (it) => ({ toProto: () => grpcValue(it) }));
    return getFirestore(app).doc(path).set(fields);
  }

  /** Runs `start`, and then the triggers that its writes to records set off. */
  async function settle(model, start) {
    const [changes, logs] = [[], []];
    const tell = (change) => changes.push(change);
    const newRun = () =>
      new Run({
        model,
        store: async () => watched(store, model, database, tell),
        hashKey: 'an invented key',
        log: (line) => logs.push(line),
      });
    await start(newRun(), tell);
    for (const change of changes) {
      const run = newRun();
      await work(run, jobsFor(run, change));
    }
    return logs;
  }

  /** Stores a record, runs its triggers, and gives what they logged. */
  async function write(model, path, value) {
    const source = model.all('source').find(({ pattern }) => keysOf(pattern, path));
    const [before] = await store.read([path]);
    await put(path, value);
    const [after] = await store.read([path]);
    return settle(model, (_, tell) => tell({ source, path, payload: { before, after } }));
  }

  return { get, put, settle, write };
}
