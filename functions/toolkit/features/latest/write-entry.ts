import { encode } from '../../derive/codec.js';
import { flawOf } from '../../derive/limits.js';
import { equal, get } from '../../derive/values.js';
import type { GroupJob } from '../../engine/job.js';
import { MAX_ROUNDS, stillChanging } from '../../engine/run.js';
import type { Run } from '../../engine/run.js';
import type { Reader } from '../../stores/store.js';
import { firstRanks } from './first-ranks.js';
import type { Latest } from './latest.js';

/** The entry that a group's first ranks make. */
export async function expectedEntry(
  run: Run,
  reader: Reader,
  of: Latest,
  path: string,
): Promise<unknown> {
  const { database } = of.pattern;
  const rows = await firstRanks(run, reader, of, path);
  const items = rows.map(({ value }) => get(value, 'item')).filter((item) => item !== undefined);
  if (items.length === 0) return undefined;
  const entry = encode(database, undefined, { items });
  const reason = flawOf(database, path, entry);
  if (reason) run.log({ event: 'underived', path, reason });
  return reason ? undefined : entry;
}

export async function top(run: Run, { of: name, group: path }: GroupJob): Promise<[]> {
  const of = run.find(name, 'latest');
  const store = await run.store(of.pattern.database);
  const readBoth = (reader: Reader): Promise<[held: unknown[], due: unknown]> =>
    Promise.all([reader.read([path]), expectedEntry(run, reader, of, path)]);
  if (store.transact) {
    await store.transact(async (reader) => {
      const [[held], value] = await readBoth(reader);
      return equal(held, value) ? [] : [{ path, value }];
    });
    return [];
  }
  let [[held], due] = await readBoth(store);
  for (let round = 0; !equal(held, due); round++) {
    if (round === MAX_ROUNDS) throw stillChanging(path);
    await store.write([{ path, value: due }]);
    [held, due] = [due, await expectedEntry(run, store, of, path)];
  }
  return [];
}
