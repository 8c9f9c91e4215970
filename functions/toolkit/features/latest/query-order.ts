/** The order in which a database's queries give records whose ordered field is equal. */
import type { Database } from '../../model/path.js';
import { compareKeys } from '../../model/key-order.js';

function compareBytes(first: string, second: string): number {
  return Buffer.compare(Buffer.from(first), Buffer.from(second));
}

/** Compares the paths of two records of one source, key by key, in ascending order. */
export function comparePaths(database: Database, first: string, second: string): number {
  const compare = database === 'realtime' ? compareKeys : compareBytes;
  const theirs = second.split('/');
  const orders = first.split('/').map((key, index) => compare(key, theirs[index] ?? ''));
  return orders.find((order) => order !== 0) ?? 0;
}
