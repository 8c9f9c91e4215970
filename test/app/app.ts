/** The test app on one database, as its users and its administrator reach it. */
import { getApps, initializeApp } from 'firebase-admin/app';
import { Run } from '../../functions/toolkit/engine/run.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { violationsPattern } from '../../functions/toolkit/model/layout.js';
import { connect } from '../../functions/toolkit/stores/connect.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { ADMIN, at, clientOf, closeClients } from '../support/clients.js';
import { suite } from '../support/suite.js';
import { model } from './functions/src/model.js';

export const adminApp = () => getApps().find(({ name }) => name === '[DEFAULT]') ?? initializeApp();
const store = connect(model, adminApp);
let made = 0;

function appOn(database) {
  const path = (name, ...ids) => at(model.declarations[`${database}_${name}`], ...ids);
  return {
    database,
    service: database === 'realtime' ? 'database' : 'firestore',
    path,
    violationsOf: (uid) => at({ pattern: violationsPattern(database) }, uid),
    as: (user) => clientOf(database, user),
    admin: () => clientOf(database, ADMIN),
    get: (name, ...ids) => clientOf(database, ADMIN).get(path(name, ...ids)),
    list: (name, ...ids) => clientOf(database, ADMIN).list(path(name, ...ids)),
    /** Ids that no other test has used. */
    fresh: (...names) => names.map((name) => `${name}${++made}`),
    /** Runs writes, and waits for all that they set off. */
    async settled(...writes) {
      await Promise.all(writes);
      await suite.idle(280_000);
    },
    /** What the triggers do about `write`. */
    async operationsOf(write) {
      await suite.idle();
      await suite.startJournal();
      await write();
      await suite.idle();
      const all = (await suite.stopJournal()).filter(({ actor }) => actor === 'admin');
      const pathsOf = (...kinds) =>
        all
          .filter(({ kind }) => kinds.includes(kind))
          .map((it) => it.path)
          .sort();
      return { reads: pathsOf('read'), writes: pathsOf('write', 'delete') };
    },
  };
}

export function onBothDatabases(title, tests: (app: ReturnType<typeof appOn>) => void) {
  for (const database of TESTED_DATABASES) {
    describe(`${title} on ${database}`, () => {
      after(closeClients);
      tests(appOn(database));
    });
  }
}

/** What `verify` would report about these declarations of one database's app. */
export async function drift(database, ...names) {
  const run = new Run({ model, store, hashKey: process.env.FIREBREAK_HASH_KEY, log: () => {} });
  const findings = [];
  const only = names.map((name) => `${database}_${name}`);
  for (let sweep of scansFor(model, 'verify', { only })) {
    while (sweep) {
      const page = await scanPage(run, sweep);
      findings.push(...page.findings);
      sweep = page.next;
    }
  }
  return findings;
}

/** The structured lines that the functions have logged about a path. */
export async function logsAbout(path) {
  const lines = (await suite.logs()).filter((line) => line.includes('"firebreak"'));
  const parsed = lines.map((line) => JSON.parse(line.slice(line.indexOf('{'))));
  return parsed.filter((line) => line.path === path);
}
