/**
 * The real engine on the embedded databases. As on Realtime Database, a record's trigger runs for any
 * change at or below its path.
 */
import { isDeepStrictEqual } from 'node:util';
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { scansFor } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import { HASH_KEY, startDatabases } from '../maintenance/databases.js';

const MAX_ROUNDS = 20;

/** Call it in a `describe`. Each test gets empty databases, and gives its model to `open`. */
export function useServedRig(database) {
  let databases;
  beforeEach(async () => (databases = await startDatabases()));
  afterEach(() => databases.close());

  return function open(model) {
    databases.loadRules(model);
    const store = databases.stores[database];
    const run = () => new Run({ model, store: async () => store, hashKey: HASH_KEY, log() {} });
    let seen = new Map();

    /** The events since the last call. */
    async function changes() {
      const [old, now] = [seen, (seen = new Map())];
      for (const source of model.all('source')) {
        const rows = await store.scan({ pattern: source.pattern, limit: 1000 });
        for (const { path, value } of rows) now.set(path, { source, value });
      }
      return [...new Map([...old, ...now])]
        .map(([path, { source }]) => {
          const payload = { before: old.get(path)?.value, after: now.get(path)?.value };
          return { source, path, payload };
        })
        .filter(({ payload }) => !isDeepStrictEqual(payload.before, payload.after));
    }

    async function settle() {
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const events = await changes();
        if (events.length === 0) return;
        for (const event of events) await work(run(), jobsFor(run(), event));
      }
      throw new Error('The triggers never came to rest.');
    }

    /** Runs a task to its end, a row at a time, and gives its findings. Only `verify` writes nothing. */
    async function scan(task, only?) {
      const findings = [];
      for (let next of scansFor(model, task, { only })) {
        while (next) {
          const page = await scanPage(run(), next, { limit: 1 });
          findings.push(...page.findings.map(({ kind, path }) => `${kind} ${path}`));
          if (task === 'backfill') await work(run(), page.jobs);
          next = page.next;
        }
      }
      return findings;
    }

    const put = (values) => databases.put(database, values);
    const write = (values) => put(values).then(settle);
    const get = (path) => databases.get(database, path);
    return { run, changes, settle, scan, put, write, get, ports: databases.ports };
  };
}
