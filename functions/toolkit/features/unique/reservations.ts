import { addressOf } from '../../derive/origin.js';
import { pathsWith } from '../../derive/record-paths.js';
import { equal } from '../../derive/values.js';
import type { ReservationJob } from '../../engine/job.js';
import { MAX_ROUNDS, stillChanging } from '../../engine/run.js';
import type { Run } from '../../engine/run.js';
import { decodeKey } from '../../model/key.js';
import { keysOf } from '../../model/path.js';
import { spellingsOf } from '../../model/spellings.js';
import type { Unique } from './unique.js';

/** Where the claim on the same value as the one at `path` may be stored, the escaped key first. */
export function reservationPaths({ pattern }: Unique, path: string): string[] {
  const keys = keysOf(pattern, path);
  if (!keys) return [path];
  const spellings = (name: string): string[] =>
    spellingsOf(pattern.database, decodeKey(keys[name] as string), true);
  return [...new Set([...pathsWith(pattern, spellings), path])];
}

/**
 * Frees a claim that its record no longer needs, or makes one for a record that was written past the
 * rules. Another record's claim is never touched.
 */
export async function updateReservation(
  run: Run,
  { of: name, record, claim }: ReservationJob,
): Promise<[]> {
  const of = run.find(name, 'unique');
  const { database } = of.pattern;
  const mine = { ...addressOf(of.from, record).keys };
  const [escaped, ...unescaped] = reservationPaths(of, claim) as [string, ...string[]];
  const store = await run.store(database);

  const change = async (path: string, held: unknown): Promise<unknown> => {
    if (path !== escaped && !equal(held, mine)) return held;
    const needed = (await run.current(of.from, [record])).get(record)?.claims.get(of) === escaped;
    if (equal(held, mine)) return needed ? held : undefined;
    if (!needed) return held;
    const holder = held ?? (await store.read(unescaped))[0];
    if (holder !== undefined && !equal(holder, mine)) {
      const reason = 'Another record has claimed the same value';
      run.log({ event: 'conflict', path: record, fields: [of.field], reason });
    }
    return holder === undefined ? mine : held;
  };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    let wrote = false;
    for (const path of [...unescaped, escaped]) {
      if (await run.update(database, path, (held) => change(path, held))) wrote = true;
    }
    if (!wrote) return [];
  }
  throw stillChanging(record);
}
