/** The real engine on databases in memory, with each event delivered once, in order, on request. */
import { jobsFor } from '../../functions/toolkit/engine/change.js';
import { Run } from '../../functions/toolkit/engine/run.js';
import { work } from '../../functions/toolkit/engine/work.js';
import { keysOf } from '../../functions/toolkit/model/path.js';
import { Memory } from '../convergence/memory-store.js';

const MAX_EVENTS = 200;

export function rigFor(model, database, { auth = undefined } = {}) {
  const events = [];
  const logs = [];
  const writes = [];
  const memory = new Memory(database, (path, before, after) => {
    writes.push({ path, value: after });
    const source = model.all('source').find(({ pattern }) => keysOf(pattern, path));
    if (source) events.push({ source, path, payload: { before, after } });
  });
  const start = (gate = async (call) => call()) =>
    new Run({
      model,
      store: async () => memory.store(gate),
      auth,
      hashKey: 'test key',
      log: (line) => logs.push(line),
    });
  const handle = (event, gate?) => {
    const run = start(gate);
    return work(run, jobsFor(run, event));
  };
  const settle = async () => {
    for (let handled = 0; events.length > 0; handled++) {
      if (handled > MAX_EVENTS) throw new Error('The triggers never came to rest.');
      await handle(events.shift());
    }
  };
  return {
    events,
    logs,
    writes,
    start,
    handle,
    settle,
    rows: memory.rows,
    get: (path) => memory.rows.get(path),
    set: (path, value) => memory.set(path, value),
    under: (prefix) =>
      [...memory.rows].filter(([path]) => path.startsWith(prefix)).map(([, it]) => it),
    async write(path, value) {
      memory.set(path, value);
      await settle();
    },
  };
}

/** A gate that runs `meanwhile` just before a handler's nth store call, and may then crash it. */
export function interrupt(nth: number, meanwhile: () => unknown, { crash = false } = {}) {
  let calls = 0;
  return async (call) => {
    const mine = ++calls;
    if (mine === nth) await meanwhile();
    if (crash && mine > nth) throw new Error('crashed');
    return call();
  };
}
