/** Totals. Each changes only together with a mark, so it always equals the sum of its marks. */
import { randomUUID } from 'node:crypto';
import { plainNumber } from '../../derive/exact.js';
import { get, isData, mapValues, withKey } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { outputId } from '../../engine/derivation.js';
import type { CountJob, GroupJob, Job } from '../../engine/job.js';
import { MAX_ROUNDS, Obsolete, stillChanging } from '../../engine/run.js';
import type { Readers, Run } from '../../engine/run.js';
import { databaseOf, RECOUNT_STAMP } from '../../model/layout.js';
import type { Amounts } from '../../model/layout.js';
import type { Write } from '../../stores/store.js';
import { checkFirstCount } from '../derived-field/first-count.js';
import { amountsOf, ExactSums, LARGE_AMOUNT, roundAmount } from './amounts.js';
import { markPath, marksIn, tallyOf, totalPath } from './marks.js';
import type { Counted } from './marks.js';

const PAGE = 1000;

function countedIn(mark: unknown): string {
  const counted = get(mark, 'counted');
  return typeof counted === 'string' ? counted : '';
}

function followUpJobs(of: Counted, { group, of: name }: CountJob | GroupJob): Job[] {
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
 * Makes a record's mark in a group right, and changes the total by as much. A very large amount
 * crowds out a sum's decimals. When it leaves, only a recount can bring them back.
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

  const readDue = async (readers: Readers): Promise<string> => {
    const derivation = (await run.current(source, [record], readers)).get(record);
    return derivation?.marks.get(outputId(database, path))?.counted ?? '';
  };
  const readBoth = (readers: Readers): Promise<[held: string, due: string]> =>
    Promise.all([
      Promise.resolve(readers(database)).then(async (it) => countedIn((await it.read([path]))[0])),
      readDue(readers),
    ]);
  let added: Amounts = {};
  const writesFor = (held: string, counted: string): Write[] => {
    added = new ExactSums().add(amountsOf(counted)).add(amountsOf(held), -1).result();
    return [
      { path, value: counted === '' ? undefined : { record, group, counted } },
      { path: total, add: added },
    ];
  };

  let [held, due] = ['', ''];
  if (store.transact && source.pattern.database === database) {
    await store.transact(async (reader) => {
      [held, due] = await readBoth(() => reader);
      return held === due ? [] : writesFor(held, due);
    });
  } else {
    [held, due] = await readBoth(run.store);
    for (let round = 0; held !== due; round++) {
      if (round === MAX_ROUNDS) throw stillChanging(record);
      const wrote = await store.writeIfCounted(path, held, writesFor(held, due));
      [held, due] = wrote ? [due, await readDue(run.store)] : await readBoth(run.store);
    }
  }

  const hasSums = Object.keys(tallyOf(of)?.sums ?? {}).length > 0;
  if (due !== '' && !hasSums) return { needsRecount: false };
  // One try is enough: whoever changes the total meanwhile tidies it too, or recounts it.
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
async function firstCountJobs(run: Run, of: Counted, job: CountJob | GroupJob): Promise<Job[]> {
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

/** Stamps the total, adds up its marks, and stores the sum if no count has removed the stamp. */
export async function recount(run: Run, job: GroupJob): Promise<Job[]> {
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
