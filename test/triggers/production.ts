/** A deployed bundle as production runs it: a Functions Framework process for each function. */
import { fork, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { startFirestore } from '../../emulator/firestore/index.js';
import { startRealtime } from '../../emulator/realtime/index.js';
import { bundleFunctions, loadProject } from '../../scripts/project/index.js';
import { scratchProject } from '../suite/scratch-project.js';

export const PROJECT = 'demo-production';
export const INSTANCE = `${PROJECT}-default-rtdb`;
const FRAMEWORK = resolve('node_modules/@google-cloud/functions-framework/build/src/main.js');
/** What the Tasks emulator takes in one request. */
const MAX_TASK_REQUEST = 100 * 1024;

/** A token with no signature. Cloud Run checks a task's, and the Auth emulator checks none. */
export function unsignedToken(claims: object) {
  const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');
  return `${encode({ alg: 'none', typ: 'JWT' })}.${encode(claims)}.`;
}

/** Stands in for Cloud Tasks and Firebase Authentication, and answers all else with 404. */
async function startServices() {
  const state = { tasks: [] as { queue: string; body: Buffer }[], lookup: [200, {}] as const };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const answer = (status: number, json: object) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
    if (request.url?.endsWith('accounts:lookup')) return answer(...state.lookup);
    const queue = /locations\/.+(?=\/tasks$)/.exec(request.url ?? '')?.[0];
    if (!queue) return answer(404, {});
    if (body.length > MAX_TASK_REQUEST) return answer(413, {});
    const { task } = JSON.parse(body.toString());
    state.tasks.push({ queue, body: Buffer.from(task.httpRequest.body, 'base64') });
    answer(200, {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { state, server, host: `127.0.0.1:${(server.address() as AddressInfo).port}` };
}

/** Deploys fixtures/production-model.ts as `myApp`, in a codebase with the prefix `shop`. */
export async function startProduction(secrets: Record<string, string>) {
  const project = scratchProject({
    'tsconfig.json': JSON.stringify({
      compilerOptions: { paths: { firebreak: [resolve('functions/toolkit/index.ts')] } },
    }),
    'functions/package.json': readFileSync('functions/package.json', 'utf8'),
    'functions/src/model.ts': readFileSync('test/triggers/fixtures/production-model.ts', 'utf8'),
    'functions/src/index.ts': `import { createFunctions } from 'firebreak';
      import { model } from './model.js';
      export const myApp = createFunctions(model, { region: 'europe-north1', timeoutSeconds: 1 });`,
  });
  await bundleFunctions(loadProject(project));
  const conditions = { latency: 0 };
  const options = { port: 0, projectId: PROJECT, latency: () => conditions.latency };
  const [realtime, firestore] = [await startRealtime(options), await startFirestore(options)];
  const services = await startServices();

  const children: ChildProcess[] = [];
  const ports = new Map<string, Promise<number>>();
  let output = '';

  function start(name: string, signature: string): Promise<number> {
    const child = fork(FRAMEWORK, {
      cwd: join(project.root, 'functions'),
      execArgv: ['--require', resolve('test/triggers/fixtures/listen-on-loopback.cjs')],
      silent: true,
      env: {
        ...secrets,
        NODE_ENV: 'production',
        FUNCTION_TARGET: `myApp.${name}`,
        FUNCTION_SIGNATURE_TYPE: signature,
        K_SERVICE: `shop-myapp-${name.toLowerCase()}`,
        LOG_EXECUTION_ID: 'true',
        GCLOUD_PROJECT: PROJECT,
        FIREBASE_CONFIG: JSON.stringify({
          projectId: PROJECT,
          databaseURL: `https://${INSTANCE}.europe-west1.firebasedatabase.app`,
        }),
        HOME: project.root,
        METADATA_SERVER_DETECTION: 'none',
        GCE_METADATA_HOST: services.host,
        CLOUD_TASKS_EMULATOR_HOST: services.host,
        FIREBASE_AUTH_EMULATOR_HOST: services.host,
        FIRESTORE_EMULATOR_HOST: `127.0.0.1:${firestore.port}`,
        FIREBASE_DATABASE_EMULATOR_HOST: `127.0.0.1:${realtime.port}`,
      },
    });
    children.push(child);
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (it) => (output += it));
    return new Promise((started, failed) => {
      child.once('message', started);
      child.once('close', () => failed(new Error(`${name} did not start:\n${output}`)));
    });
  }

  async function post(name: string, signature: string, init: RequestInit) {
    if (!ports.has(name)) ports.set(name, start(name, signature));
    return fetch(`http://127.0.0.1:${await ports.get(name)}/`, { method: 'POST', ...init });
  }

  async function mustSucceed(request: Promise<Response>) {
    const { ok, status } = await request;
    if (!ok) throw new Error(`The function answered ${status}:\n${output}`);
  }

  const call = (name: string, token: string, body: string | Buffer) =>
    post(name, 'http', {
      headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
      body,
    });
  const runTask = (body: string | Buffer) =>
    mustSucceed(call('resume', unsignedToken({ sub: 'tasks' }), body));

  return {
    conditions,
    services: services.state,
    hosts: { realtime: `127.0.0.1:${realtime.port}`, firestore: `127.0.0.1:${firestore.port}` },
    output: () => output,
    call,
    runTask,
    /** Sends a CloudEvent in binary mode, as Eventarc does: attributes in headers, data as the body. */
    sendEvent(name: string, attributes: object, contentType: string, body?: string | Uint8Array) {
      const all = {
        specversion: '1.0',
        id: randomUUID(),
        time: new Date().toJSON(),
        ...attributes,
      };
      const headers = Object.entries(all).map(([key, value]) => [`ce-${key}`, value]);
      headers.push(['content-type', contentType]);
      return mustSucceed(post(name, 'cloudevent', { headers, body }));
    },
    /** Delivers tasks until none is left. */
    async runTasks() {
      for (let task; (task = services.state.tasks.shift());) await runTask(task.body);
    },
    async stop() {
      for (const child of children) child.kill('SIGKILL');
      services.server.close();
      await Promise.all([realtime.close(), firestore.close()]);
      project.remove();
    },
  };
}
