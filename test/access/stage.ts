/** Serves a model's rules, on the back end that the test run chose for the database. */
import { expect } from 'chai';
import type { Operation } from '../../emulator/contract.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Database } from '../../functions/toolkit/model/path.js';
import { compileRules } from '../../rules/compile/index.js';
import { ADMIN, allowed, at, clientOf, closeClients } from '../support/clients.js';
import type { Client, Target, User } from '../support/clients.js';
import { startDatabase, type DatabaseServer } from '../support/database-server.js';

export interface Stage {
  readonly database: Database;
  as(user: User): Client;
  /** The path of the named declaration. */
  at(name: string, ...ids: string[]): string;
  /** Stores values by path, past the rules. */
  seed(values: Record<string, unknown>): Promise<void>;
  clear(): Promise<void>;
  /** The paths that clients were billed a read for during `act`. Only the embedded back end knows. */
  billed(act: () => Promise<unknown>): Promise<string[]>;
}

let stages = 0;

async function send(method: string, url: string, body?: string) {
  const response = await fetch(url, { method, body, headers: { authorization: 'Bearer owner' } });
  expect(response.ok, await response.text()).to.equal(true);
}

/** Call it in a `describe`. Each test then starts with an empty database, in a project without triggers. */
export function useStage(database: Database, makeModel: () => Model): Stage {
  const projectId = `demo-access-${stages++}`;
  let model: Model;
  let target: Target;
  let reads: string[] = [];
  let server: DatabaseServer | undefined;
  const url = (realtime: string, firestore: string) =>
    database === 'realtime'
      ? `http://${target.realtime}/${realtime}.json?ns=${projectId}-default-rtdb`
      : `http://${target.firestore}/emulator/v1/projects/${projectId}${firestore}`;

  before(async () => {
    model = makeModel();
    const observe = ({ kind, actor, path }: Operation) =>
      void (kind === 'read' && actor === 'client' && reads.push(path));
    server = await startDatabase(database, { projectId, observe });
    const host = `127.0.0.1:${server.port}`;
    target = { projectId, realtime: host, firestore: host };
    const { [database]: content, indexes } = compileRules(model);
    if (database === 'firestore') server.setIndexes?.(indexes);
    const upload = JSON.stringify({ rules: { files: [{ content }] } });
    await send(
      'PUT',
      url('.settings/rules', ':securityRules'),
      database === 'realtime' ? content : upload,
    );
  });
  const clear = () => send('DELETE', url('', '/databases/(default)/documents'));
  afterEach(clear);
  after(async () => {
    await closeClients();
    await server?.close();
  });

  const as = (user: User) => clientOf(database, user, target);
  return {
    database,
    as,
    clear,
    async billed(act) {
      reads = [];
      await act();
      return reads;
    },
    at: (name, ...ids) => at(model.declarations[name] as never, ...ids),
    seed: (values) => as(ADMIN).batch(...Object.entries(values).map(([set, to]) => ({ set, to }))),
  };
}

/** Both keep the caller's line in the stack of a failure. */
export async function grants(request: Promise<unknown>) {
  expect(await allowed(request), 'the request was denied').to.equal(true);
}

export async function denies(request: Promise<unknown>) {
  expect(await allowed(request), 'the request was allowed').to.equal(false);
}

/** A time from now, in the form that a client writes a date to this database. */
export function inSeconds(database: Database, seconds: number) {
  const time = Date.now() + seconds * 1000;
  return database === 'realtime' ? time : new Date(time);
}
