/**
 * The totals of a derived field are kept by group: the path of the host record, with escaped keys.
 * The record itself may be stored under another spelling of its id, and this matches the two.
 */
import { pathsWith, relatedPaths } from '../../derive/record-paths.js';
import type { Run } from '../../engine/run.js';
import { decodeKey, fromPortableKey } from '../../model/key.js';
import { keysOf } from '../../model/path.js';
import type { Source } from '../../model/source.js';
import { spellingsOf } from '../../model/spellings.js';
import { holdsUid } from '../../model/uids.js';
import { totalPath } from '../total/marks.js';
import type { Tally } from '../total/total.js';
import type { DerivedField } from './derived-field.js';

/** Where the host of a group may be stored. The first of these that exists gets the group's total. */
function hostsOf(host: Source, { from, keys: chooseKeys }: Tally, group: string): string[] {
  const { pattern } = host;
  const keys = keysOf(pattern, group) ?? {};
  return pathsWith(pattern, (name) => {
    const key = keys[name] as string;
    const copied = from.pattern.params.includes(name);
    const crossed = copied && from.pattern.database !== pattern.database;
    const id = decodeKey(crossed ? fromPortableKey(key) : key);
    const exclusive = (copied && !chooseKeys) || holdsUid(host, name);
    return [...new Set([key, ...spellingsOf(pattern.database, id, exclusive)])];
  });
}

/** The stored totals of every group that belongs to the host record at `path`. Most have one. */
export async function totalsFor(run: Run, of: DerivedField, path: string): Promise<unknown[]> {
  const { host, value: tally } = of;
  if (tally.kind !== 'tally') return [];
  const store = await run.store(host.pattern.database);
  const totals = await Promise.all(
    relatedPaths(host.pattern, path).map(async (group) => {
      const hosts = hostsOf(host, tally, group);
      if (!hosts.includes(path)) return undefined;
      const preferred = hosts.slice(0, hosts.indexOf(path));
      const [total, ...rivals] = await store.read([totalPath(of, group), ...preferred]);
      return rivals.some((record) => record !== undefined) ? undefined : total;
    }),
  );
  return totals.filter((total) => total !== undefined);
}
