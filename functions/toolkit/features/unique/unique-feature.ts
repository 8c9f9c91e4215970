import { storedField } from '../../derive/field-values.js';
import { isAddressable } from '../../derive/limits.js';
import type { Job } from '../../engine/job.js';
import { outputId } from '../../engine/outputs.js';
import type { Expectation } from '../../engine/outputs.js';
import { textIn } from '../../maintenance/findings.js';
import { expectInModel, plainField } from '../../model/checks/uses.js';
import type { CheckOption } from '../../model/checks/uses.js';
import type { Model } from '../../model/model.js';
import { pathOf } from '../../model/path.js';
import type { Row } from '../../stores/store.js';
import { none } from '../feature.js';
import type { Deriving, Feature, RowOwner } from '../feature.js';
import { reservationKey } from './key.js';
import { reservationPaths, updateReservation } from './reservations.js';
import type { ReservationJob } from './reservations.js';
import type { Unique } from './unique.js';

function checkUnique(at: CheckOption, { from, field, pattern }: Unique): void {
  at('from', (check) => expectInModel(check, from));
  at('field', (check) =>
    check.expect(
      plainField(check, from, field).kind === 'string',
      'unsuitable-field',
      `the field "${field}" is not a string`,
      'Declare it with z.string().',
    ),
  );
  at('path', (check) =>
    check.expect(
      pattern.params.length === 1 && from.pattern.params.length === 1,
      'invalid-path',
      "its path and its source's must each have one parameter",
      "Use paths like 'usernames/{name}' and 'profiles/{uid}'.",
    ),
  );
}

/** Rules see the stored field whether or not the record is valid, so reservations follow it too. */
function addReservation(of: Unique, { model, address, stored, effects }: Deriving): void {
  const value = address.source === of.from ? storedField(of.from, of.field, stored) : undefined;
  if (typeof value !== 'string') return;
  const { database, params } = of.pattern;
  const path = pathOf(of.pattern, { [params[0] as string]: reservationKey(value) });
  if (!isAddressable(database, path)) return;
  const job: Job = { kind: 'claim', of: model.nameOf(of), record: address.path, claim: path };
  const expected = (): Expectation[] => [
    {
      database,
      path,
      fallback: reservationPaths(of, path)[1],
      value: { ...address.keys },
      repair: job,
    },
  ];
  effects.set(outputId(database, path), { of, state: 'reserved', job, expected });
}

function ownerOfReservation(model: Model, of: Unique, { path, value }: Row): RowOwner | undefined {
  const param = of.from.pattern.params[0] as string;
  if (textIn(value, param) === '' || Object.keys(value as object).length > 1) return undefined;
  const record = pathOf(of.from.pattern, { [param]: textIn(value, param) });
  const id = outputId(of.pattern.database, reservationPaths(of, path)[0] as string);
  const jobs: Job[] = [{ kind: 'claim', of: model.nameOf(of), record, claim: path }];
  return { source: of.from, record, derives: ({ effects }) => effects.has(id), jobs };
}

/** A client reserves a value in the write that uses it. The trigger frees the old reservation. */
export const uniqueFeature: Feature<Unique, ReservationJob> = {
  check: checkUnique,
  checkTogether: none,
  derive: addReservation,
  jobsAfter: none,
  jobs: { claim: { run: updateReservation } },
  lookups: none,
  fieldsWritten: none,
  verify(of, model) {
    const ownerOf = (row: Row): RowOwner | undefined => ownerOfReservation(model, of, row);
    return {
      sources: [of.from],
      rows: [{ check: 'orphans', part: 'entries', pattern: of.pattern, ownerOf }],
    };
  },
};
