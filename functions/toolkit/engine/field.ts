/**
 * Derived fields. A write here raises an event on the host record, whose handler checks the field
 * again: that is this protocol's second read.
 */
import { roundAmount } from '../derive/amounts.js';
import { clean } from '../derive/clean.js';
import { encode } from '../derive/codec.js';
import { fieldId } from '../derive/derivation.js';
import { totalPath } from '../derive/groups.js';
import { flawOf } from '../derive/limits.js';
import { equal, get, isData, withKey } from '../derive/values.js';
import type { Data } from '../derive/values.js';
import { FIELD_SUM } from '../model/derived-field.js';
import type { DerivedField } from '../model/derived-field.js';
import { checkFirstCount } from './first-count.js';
import type { FieldJob, Job } from './job.js';
import { resolve } from './resolve.js';
import type { Run } from './run.js';

/** The stored form of a host record with its derived field as it should be. */
export async function withField(
  run: Run,
  of: DerivedField,
  path: string,
  stored: Data,
): Promise<Data> {
  const { host, field } = of;
  const { database } = host.pattern;
  const bare = withKey(stored, field, undefined);
  const { cleaned, outputs } = run.derive(host, path, bare);
  const output = outputs.get(fieldId(of));
  // A violation stays put. Mending it raises an event, which fills the field.
  if (!output) return stored;

  let value: unknown;
  if (of.value.kind === 'tally') {
    const [total] = await (await run.store(database)).read([totalPath(of, path)]);
    value = get(total, FIELD_SUM in of.value.sums ? FIELD_SUM : 'count') ?? 0;
    if (typeof value === 'number') value = roundAmount(value);
  } else {
    value = get((await resolve(run, run.store, [{ value: {}, joins: output.joins }]))[0], field);
  }
  // The field is stored as the schema corrects it, or correcting and deriving would take turns.
  const filled = withKey(bare, field, encode(database, host.shape.fields.get(field), value));
  let result = clean(host, filled, run.hashKey);
  const reason = result.record ? flawOf(database, path, filled) : 'the schema refuses the value';
  if (reason && cleaned) {
    run.log({ event: 'underived', path, fields: [field], reason });
    result = cleaned;
  }
  const due = get(result.stored, field);
  return equal(due, get(stored, field)) ? stored : withKey(stored, field, due);
}

/** Stores the derived field of one host record, if the record exists. */
export async function writeField(run: Run, of: DerivedField, record: string): Promise<void> {
  await run.update(of.host.pattern.database, record, (stored) =>
    isData(stored) ? withField(run, of, record, stored) : stored,
  );
}

/** Stores a derived field, unless its first count is under way, which will store it at its end. */
export async function fillField(run: Run, job: FieldJob): Promise<Job[]> {
  const of = run.find(job.of, 'derivedField');
  const { complete, jobs } = await checkFirstCount(run, of, job);
  if (complete) await writeField(run, of, job.record);
  return jobs;
}
