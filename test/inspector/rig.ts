import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { startFirestore } from '../../emulator/firestore/index.js';
import { startRealtime } from '../../emulator/realtime/index.js';
import type { Tap } from '../../emulator/tap.js';
import type { Plan } from '../../inspector/api.js';
import { serveInspector } from '../../inspector/server.js';

export const PROJECT = 'demo-inspector';
export const DOCUMENTS = `projects/${PROJECT}/databases/(default)/documents`;

export const RULES = {
  realtime: JSON.stringify({ rules: { notes: { $id: { '.read': 'auth.uid === $id' } } } }),
  firestore: `rules_version = '2'; service cloud.firestore { match /databases/{db}/documents {
    match /notes/{id} { allow get: if request.auth.uid == id; } } }`,
};

function place(name, kind, database, path, pii = {}) {
  return { name, kind, database, path, read: [], list: [], pii };
}

const PLAN: Plan = {
  places: [
    place('notes', 'source', 'realtime', 'notes/{id}', { 'contacts.*.phone': 'drop' }),
    place('titles', 'view', 'realtime', 'titles/{id}'),
    place('talks', 'source', 'realtime', 'talks/{id}'),
    place('documents', 'source', 'firestore', 'notes/{id}'),
  ],
  edges: [{ from: 'notes', to: 'titles', kind: 'view' }],
};

/** An inspector of two embedded databases, with no functions and no Auth emulator. */
export async function startRig({ realtimeOverRest = false } = {}) {
  const state = { tap: undefined as Tap | undefined, operations: 0, planLoads: 0, plan: PLAN };
  const options = {
    port: 0,
    projectId: PROJECT,
    tap: () => state.tap,
    observe(operation) {
      state.operations++;
      state.tap?.observed(operation);
    },
  };
  const [realtime, firestore] = [await startRealtime(options), await startFirestore(options)];
  realtime.setRules(RULES.realtime);
  firestore.setRules(RULES.firestore);
  const hosts = {
    realtime: `127.0.0.1:${realtime.port}`,
    firestore: `127.0.0.1:${firestore.port}`,
  };
  const namespace = realtime.namespace(`${PROJECT}-default-rtdb`);
  const server = await serveInspector({
    projectId: PROJECT,
    hosts,
    google: { realtime: realtimeOverRest, firestore: false },
    namespace: realtimeOverRest ? undefined : namespace,
    setTap: (tap) => (state.tap = tap),
    async loadPlan() {
      state.planLoads++;
      return state.plan;
    },
  });

  /** Unlike `fetch`, this can set any header. */
  function send(path: string, headers = {}, body?: string) {
    return new Promise<{ status: number; headers; body: string }>((resolve, reject) => {
      const method = body === undefined ? 'GET' : 'POST';
      request(`http://${server.host}${path}`, { method, headers }, async (response) => {
        const { statusCode: status, headers } = response;
        resolve({ status, headers, body: await text(response) });
      })
        .on('error', reject)
        .end(body);
    });
  }

  return {
    state,
    server,
    hosts,
    send,
    async get(route: string, query = {}) {
      return JSON.parse((await send(`/api/${route}?${new URLSearchParams(query)}`)).body);
    },
    async edit(database: string, path: string, json: string, version = '') {
      const body = JSON.stringify({ database, path, json, version });
      return JSON.parse(
        (await send('/api/data', { 'content-type': 'application/json' }, body)).body,
      );
    },
    /** Connects as an open page does, and returns a function that closes it. */
    async openPage() {
      const closer = new AbortController();
      const response = await fetch(`http://${server.host}/api/changes`, { signal: closer.signal });
      // A response that nothing reads is closed when it is collected.
      response.text().catch(() => undefined);
      return () => closer.abort();
    },
    set(path: string, data: unknown) {
      namespace.write(
        { type: 'admin', auth: undefined },
        { method: 'set', path: path.split('/'), data },
      );
    },
    /** A REST call to Firestore, as an admin. */
    async firestore(suffix: string, body?: object) {
      const response = await fetch(`http://${hosts.firestore}/v1/${DOCUMENTS}${suffix}`, {
        method: body ? 'POST' : 'GET',
        headers: { authorization: 'Bearer owner' },
        body: JSON.stringify(body),
      });
      if (!response.ok) throw new Error(await response.text());
      return response.json();
    },
    async close() {
      server.close();
      await Promise.all([realtime.close(), firestore.close()]);
    },
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
