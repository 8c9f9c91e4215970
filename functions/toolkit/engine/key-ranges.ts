/**
 * Cuts a scan into ranges with the same number of rows. It reads ahead to find where each range ends,
 * so it assumes nothing about how the keys are spread, and costs one more read for each row.
 */
import { sizeOf } from '../derive/values.js';
import type { Reader, ScanQuery } from '../stores/store.js';

/** The first read takes few rows. Later ones take as many as fit in `bytes`, going by the last. */
const READ = { fewest: 500, most: 5000, bytes: 4 * 2 ** 20 };

/** The rows after the path `after`, up to and with the path `through`. */
export interface PathRange {
  readonly after?: string;
  readonly through?: string;
  /** How many rows it held when it was cut. */
  readonly rows: number;
  readonly isLast: boolean;
}

/**
 * Gives ranges of `size` rows. Each starts where the one before ends, and the last ends where the
 * query does. So a row that is added later lies in exactly one of them.
 */
export async function* keyRanges(
  reader: Reader,
  query: Omit<ScanQuery, 'limit'>,
  size: number,
): AsyncGenerator<PathRange, void> {
  let { after } = query;
  let [cursor, rows, room] = [after, 0, READ.fewest];
  for (;;) {
    const limit = Math.min(room, size - rows);
    const page = await reader.scan({ ...query, after: cursor, limit, pathsOnly: true });
    [cursor, rows] = [page.at(-1)?.path, rows + page.length];
    if (page.length < limit || cursor === query.through) {
      return yield { after, through: query.through, rows, isLast: true };
    }
    const fitting = Math.floor((READ.bytes * page.length) / sizeOf(page));
    room = Math.max(READ.fewest, Math.min(READ.most, fitting));
    if (rows < size) continue;
    yield { after, through: cursor, rows, isLast: false };
    [after, rows] = [cursor, 0];
  }
}
