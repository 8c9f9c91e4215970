import type { Records } from './records.js';
import type { Row } from './row.js';

/** What the ingest endpoint takes in one request. */
const LIMIT = { records: 500, size: 5 * 2 ** 20 };

/** Batches rows in order. A repeated id starts a new batch, as it depends on the first one's result. */
export function* batchesOf(records: Records, maxRows: () => number): Generator<Row[]> {
  let batch: Row[] = [];
  let size = 0;
  const ids = new Set<string | undefined>();
  for (const row of records.rows()) {
    const id = records.repeatedId(row);
    const full = batch.length >= Math.min(LIMIT.records, maxRows()) || size + row.size > LIMIT.size;
    if (batch.length > 0 && (full || (id !== undefined && ids.has(id)))) {
      yield batch;
      [batch, size] = [[], 0];
      ids.clear();
    }
    batch.push(row);
    size += row.size;
    ids.add(id);
  }
  if (batch.length > 0) yield batch;
}
