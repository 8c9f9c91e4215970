/** Totals. Each changes only together with a mark, so it always equals the sum of its marks. */
import { randomUUID } from 'node:crypto';
import { plainNumber } from '../../derive/exact.js';
import { get, isData, mapValues, withKey } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { MAX_ROUNDS, Obsolete, stillChanging } from '../../engine/errors.js';
import type { Job } from '../../engine/job.js';
import { outputId } from '../../engine/outputs.js';
import type { Run } from '../../engine/run.js';
import { makeEqual } from '../../engine/transact.js';
import { databaseOf, RECOUNT_STAMP } from '../../model/layout.js';
import type { Amounts } from '../../model/layout.js';
import { checkFirstCount } from '../derived-field/first-count.js';
import { amountsOf, ExactSums, LARGE_AMOUNT, roundAmount } from './amounts.js';
import { markPath, marksIn, tallyOf, totalPath } from './marks.js';
import type { Counted } from './marks.js';

const PAGE = 1000;

function countedIn(mark: unknown): string {
  const counted = get(mark, 'counted');
  return typeof counted === 'string' ? counted : '';
}

function followUpJobs(of: Counted, { group, of: name }: CountJob | RecountJob): Job[] {
  return of.kind === 'derivedField' ? [{ kind: 'field', of: name, record: group }] : [];
}

/** A total without its floating-point error. An empty group's total can go at any time. */
function tidied(total: Data): Data | undefined {
  if (total.count === 0 && total[RECOUNT_STAMP] === undefined) return undefined;
  // On Firestore, 4.5 + 4.5 is a double, which is stored again as the integer that a recount gives.
  return mapValues(total, (stored) => {
    const amount = plainNumber(stored);
    return typeof amount === 'number' ? roundAmount(amount) : stored;
  });
}

/**
 * Makes a record's mark in a group right, and changes the total by as much. A sum that includes a
 * very large amount loses its decimals, so it needs a recount once that amount is taken out.
 */
export async function updateMark(
  run: Run,
  of: Counted,
  record: string,
  group: string,
): Promise<{ needsRecount: boolean }> {
  const source = tallyOf(of)?.from;
  if (!source) throw new Obsolete(run.model.nameOf(of));
  const database = databaseOf(of);
  const store = await run.store(database);
  const [path, total] = [markPath(of, group, record), totalPath(of, group)];

  let added: Amounts = {};
  const counted = await makeEqual<string>(run, {
    database,
    isLocal: source.pattern.database === database,
    path: record,
    actual: async (reader) => countedIn((await reader.read([path]))[0]),
    async expected(readers) {
      const derivation = (await run.current(source, [record], readers)).get(record);
      return derivation?.effects.get(outputId(database, path))?.state ?? '';
    },
    writes(actual, expected) {
      added = new ExactSums().add(amountsOf(expected)).add(amountsOf(actual), -1).result();
      return [
        { path, value: expected === '' ? undefined : { record, group, counted: expected } },
        { path: total, add: added },
      ];
    },
    writeIf: (actual, writes) => store.writeIfCounted(path, actual, writes),
  });

  const hasSums = Object.keys(tallyOf(of)?.sums ?? {}).length > 0;
  if (counted !== '' && !hasSums) return { needsRecount: false };
  // One try is enough. Any job that changes the total meanwhile also rounds it, or recounts it.
  let needsRecount = false;
  await store.swap(total, (value) => {
    const tidy = isData(value) ? tidied(value) : value;
    needsRecount = Object.entries(added).some(
      ([name, by]) =>
        Math.abs(by) >= LARGE_AMOUNT && Math.abs(Number(get(tidy, name))) < Math.abs(by),
    );
    return tidy;
  });
  return { needsRecount };
}

/** The jobs that a change to a total must start, so that a derived field's first count is made. */
async function firstCountJobs(run: Run, of: Counted, job: CountJob | RecountJob): Promise<Job[]> {
  return of.kind === 'derivedField' ? (await checkFirstCount(run, of, job)).jobs : [];
}

/** Runs a count job. */
export async function count(run: Run, job: CountJob): Promise<Job[]> {
  const { record, group } = job;
  const of = run.find(job.of, 'total', 'derivedField');
  const first = await firstCountJobs(run, of, job);
  const { needsRecount } = await updateMark(run, of, record, group);
  if (needsRecount) return [...first, { kind: 'recount', of: job.of, group }];
  return [...first, ...followUpJobs(of, job)];
}

/** The sum of a group's marks, or undefined if it has none. */
export async function sumOfMarks(
  run: Run,
  of: Counted,
  group: string,
): Promise<Amounts | undefined> {
  const store = await run.store(databaseOf(of));
  let sums: ExactSums | undefined;
  for (let after: string | undefined, more = true; more;) {
    const rows = await store.scan({ pattern: marksIn(of, group), after, limit: PAGE });
    for (const { value } of rows) (sums ??= new ExactSums()).add(amountsOf(countedIn(value)));
    [after, more] = [rows.at(-1)?.path, rows.length === PAGE];
  }
  return sums?.result();
}

/**
 * Stamps the total, adds up its marks, and stores the sum if the stamp is still there. Every count
 * removes the stamp, so a sum that missed a count is never stored.
 */
export async function recount(run: Run, job: RecountJob): Promise<Job[]> {
  const of = run.find(job.of, 'total', 'derivedField');
  const [database, total] = [databaseOf(of), totalPath(of, job.group)];
  const first = await firstCountJobs(run, of, job);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const stamp = randomUUID();
    await run.update(database, total, (it) => withKey(isData(it) ? it : {}, RECOUNT_STAMP, stamp));
    const sum = await sumOfMarks(run, of, job.group);
    if (await run.update(database, total, (it) => (get(it, RECOUNT_STAMP) === stamp ? sum : it))) {
      return [...first, ...followUpJobs(of, job)];
    }
  }
  throw stillChanging(total);
}

/** Makes what a record has added to one group of a total equal what it should add. */
export interface CountJob {
  readonly kind: 'count';
  readonly of: string;
  readonly record: string;
  readonly group: string;
}

/** Makes a total equal to the sum of its marks. */
export interface RecountJob {
  readonly kind: 'recount';
  readonly of: string;
  readonly group: string;
}
