import { inspect } from 'node:util';
import type { Database } from '../../functions/toolkit/model/path.js';
import { NOW, REMOVE, type Query, type Write } from '../support/clients.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- stored data has any form
export type Data = Record<string, any>;
/** Records and entries by path. */
export type World = Record<string, Data | undefined>;

/** `range` is for Realtime Database, in place of `where`. */
export type AskedQuery = Query & {
  range?: { orderByChild: string; startAt?: string | number; endAt?: string | number };
};

/** A request, and what is stored when it is made. */
export type Ask = { user: null | { uid: string; claims?: Data }; world: World } & (
  { get: string } | { list: string; query?: AskedQuery } | { writes: Write[] }
);

/** For the message of a failure. */
export const describeAsk = (ask: Partial<Ask>) =>
  inspect(ask, { depth: null, maxStringLength: 30 });

export const TIME = 1_800_000_000_000;

export const isData = (value: unknown): value is Data =>
  typeof value === 'object' && value !== null && !(value instanceof Date);

/** A value as the database keeps it. Undefined if it keeps nothing. */
export function stored(database: Database, value: unknown): unknown {
  const date = value === NOW ? new Date(TIME) : value;
  if (date instanceof Date) return database === 'realtime' ? date.getTime() : date;
  if (value === REMOVE || (value === null && database === 'realtime')) return undefined;
  if (!isData(value)) return value;
  if (Array.isArray(value) && database === 'firestore')
    return value.map((it) => stored(database, it));
  const entries = Object.entries(value)
    .map(([key, child]) => [key, stored(database, child)])
    .filter(([, child]) => child !== undefined);
  return entries.length === 0 && database === 'realtime' ? undefined : Object.fromEntries(entries);
}

export const pathOf = (write: Write) =>
  'set' in write ? write.set : 'update' in write ? write.update : write.remove;

function withValue(data: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  const map = isData(data) && !Array.isArray(data) ? data : undefined;
  if (!map && value === REMOVE) return data;
  return { ...map, [key]: withValue(map?.[key], rest, value) };
}

export function applied(database: Database, world: World, writes: readonly Write[]): World {
  const after = { ...world };
  for (const write of writes) {
    let record: unknown = 'set' in write ? write.to : undefined;
    if ('update' in write) {
      record = Object.entries(write.with).reduce<unknown>(
        (sofar, [key, value]) => withValue(sofar, key.split('/'), value),
        world[write.update],
      );
    }
    after[pathOf(write)] = stored(database, record) as Data;
  }
  return after;
}
