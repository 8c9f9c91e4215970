import { get } from '../../derive/values.js';
import type { Data } from '../../derive/values.js';
import { variantOf } from '../../derive/variant.js';
import type { Job } from '../../engine/job.js';
import { differenceOf } from '../../maintenance/findings.js';
import { checkPlacement, expectInModel, plainField } from '../../model/checks/uses.js';
import type { CheckOption } from '../../model/checks/uses.js';
import { databaseOf } from '../../model/layout.js';
import { none } from '../feature.js';
import type { Deriving, Feature } from '../feature.js';
import { fieldId } from '../join/links.js';
import { lookupsFor } from '../join/resolve.js';
import { addMarks } from '../total/marks.js';
import { marksAndTotals } from '../total/verify-totals.js';
import { checkCycles } from './cycles.js';
import type { DerivedField } from './derived-field.js';
import { firstCountStep } from './first-count-step.js';
import type { FirstCountJob } from './first-count-step.js';
import { FIRST_COUNT_PAGE } from './first-count.js';
import { checkNamedFields } from './named-fields.js';
import { fillField, withField } from './write-field.js';
import type { FieldJob } from './write-field.js';

function checkDerivedField(at: CheckOption, { host, field, value }: DerivedField): void {
  at('host', (check) => expectInModel(check, host));
  if (value.kind === 'tally') {
    checkPlacement(at, value);
    at('fields', (check) => checkNamedFields(check, value.from, value.fields));
  }
  at('field', (check) => {
    check.expect(
      check.field(host, field).optional,
      'unsuitable-field',
      `the field "${field}" is required, yet clients may not write it`,
      'Make it optional in the schema.',
    );
    plainField(check, host, field);
  });
}

function addField(of: DerivedField, record: Deriving): void {
  addMarks(of, record);
  const { model, origin, outputs } = record;
  if (origin?.source !== of.host) return;
  const [database, { field }, { path }] = [databaseOf(of), of, origin];
  const job: Job = { kind: 'field', of: model.nameOf(of), record: path };
  outputs.set(fieldId(of), {
    of,
    database,
    value: get(record.stored, field),
    lookups: lookupsFor(model, of, origin),
    // A record that becomes another variant of its union may gain or lose the field.
    version: variantOf(of.host, record.stored)?.shape.fields.has(field) ? undefined : 0n,
    followUp: (removed) => (removed ? [] : [job]),
    async compare(run, stored) {
      const expected = await withField(run, of, path, stored as Data);
      if (expected === stored) return [];
      const kind = differenceOf(get(stored, field), get(expected, field));
      return [{ finding: { kind, database, path, fields: [field] }, repair: job }];
    },
  });
}

/** A derived field copies a join's result or a total into its host record. */
export const derivedFieldFeature: Feature<DerivedField, FieldJob | FirstCountJob> = {
  check: checkDerivedField,
  checkTogether: checkCycles,
  derive: addField,
  jobsAfter: (of, { cause, model, source, record }) =>
    cause === 'respelled' && of.host === source
      ? [{ kind: 'field', of: model.nameOf(of), record }]
      : [],
  jobs: {
    field: { run: fillField },
    firstCount: { run: firstCountStep, rows: () => FIRST_COUNT_PAGE },
  },
  lookups: none,
  fieldsWritten: ({ host, field }, source) => (host === source ? [field] : []),
  verify: (of, model) =>
    of.value.kind === 'tally'
      ? { sources: [of.host, of.value.from], rows: marksAndTotals(model, of) }
      : { sources: [of.host], rows: [] },
};
