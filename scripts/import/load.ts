/** Sends a file's records through ingest, and accounts for every row. */
import type { Problem } from '../../functions/toolkit/derive/parse.js';
import { ingest } from '../../functions/toolkit/engine/ingest.js';
import type { Outcome } from '../../functions/toolkit/engine/ingest.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import type { CommandContext } from '../maintenance/target.js';
import { batchesOf } from './batches.js';
import type { Records } from './records.js';
import type { Row } from './row.js';

export interface LineProblem extends Problem {
  readonly line: number;
  /** The row's position, from 1, which tells it apart where many share a line. */
  readonly row: number;
}

export interface Loaded extends Record<Outcome['status'], number> {
  /** The database kept failing. No row from this line on is counted. */
  stoppedAt?: number;
}

/** If this many records fail in a row, each sent alone, the database is at fault, not the records. */
const MAX_FAILURES = 5;

const reasonOf = (error: unknown): string =>
  `The database did not confirm it: ${error instanceof Error ? error.message : String(error)}`;

export async function load(
  { run, actor, limiter, writes }: Pick<CommandContext, 'run' | 'actor' | 'limiter' | 'writes'>,
  source: Source,
  records: Records,
  report: (problem: LineProblem) => void,
): Promise<Loaded> {
  const loaded: Loaded = { created: 0, updated: 0, unchanged: 0, rejected: 0, failed: 0 };
  const storedFrom = new Map<string, number>();
  let failure = '';
  let failures = 0;
  let position = 0;

  async function send(rows: readonly Row[]): Promise<Map<Row, Outcome | undefined>> {
    const onFailure = (error: unknown): void => void (failure = reasonOf(error));
    await limiter.ready();
    const inputs = rows.map(({ value }) => value);
    const outcomes = await ingest(run, source, inputs, { actor, dryRun: !writes, onFailure }).catch(
      onFailure,
    );
    return new Map(rows.map((row, index) => [row, outcomes?.[index]]));
  }

  function problemsOf(row: Row): readonly Problem[] | undefined {
    const first = storedFrom.get(records.repeatedId(row) ?? '');
    if (first === undefined) return row.problems;
    return [{ field: source.pattern.params.at(-1) ?? '', reason: `Line ${first} has the same id` }];
  }

  // Each record is read once and written once.
  for (const batch of batchesOf(records, () => limiter.perSecond / 2)) {
    const outcomes = await send(batch.filter((row) => !problemsOf(row)));
    for (const row of batch) {
      if (failures === MAX_FAILURES) return { ...loaded, stoppedAt: row.line };
      const place = { line: row.line, row: ++position };
      const problems = problemsOf(row);
      let outcome: Outcome | undefined = problems
        ? { status: 'rejected', problems }
        : outcomes.get(row);
      // A write is all or nothing, so one record that the database refuses fails its neighbours.
      if (!outcome || outcome.status === 'failed') outcome = (await send([row])).get(row);
      loaded[outcome?.status ?? 'failed']++;
      if (outcome?.status === 'rejected') {
        for (const problem of outcome.problems) report({ ...place, ...problem });
      } else if (!outcome || outcome.status === 'failed') {
        failures++;
        report({ ...place, field: '', reason: failure });
      } else {
        failures = 0;
        const id = records.repeatedId(row);
        if (id !== undefined) storedFrom.set(id, row.line);
      }
    }
  }
  return loaded;
}
