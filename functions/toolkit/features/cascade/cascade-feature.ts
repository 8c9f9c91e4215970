import { findField } from '../../grants/field-path.js';
import { expectIds, expectInModel, expectParentParams, idField } from '../../model/checks/uses.js';
import type { CheckOption } from '../../model/checks/uses.js';
import { none } from '../feature.js';
import type { Feature, RequestedRows } from '../feature.js';
import { goesByPath } from './cascade.js';
import type { Cascade } from './cascade.js';
import { findDangling } from './find-dangling.js';
import { addMarkEffect } from './marked.js';
import { CASCADE_PAGE, cascadeScan, runCascade } from './remove-dependants.js';
import type { CascadeJob } from './remove-dependants.js';

function checkCascade(at: CheckOption, cascade: Cascade): void {
  const { parent, dependants, action, by } = cascade;
  at(action, (check) => expectInModel(check, dependants));
  if (parent.kind === 'source') at('parent', (check) => expectIds(check, parent));
  at('when', (check) =>
    check.expect(
      parent.kind === 'source' || !cascade.when,
      'conflicting-options',
      'a user of `accounts` has no record for when to look at',
      "Remove when, or start the cascade from the source of your users' records.",
    ),
  );
  at('by', (check) => {
    const shape = goesByPath(cascade) ? undefined : idField(check, dependants, by);
    // A reference holds a whole path. An id alone would also name records under other parents.
    const id = shape?.kind === 'list' ? shape.element : shape;
    if (parent.kind === 'source' && id?.kind !== 'reference') {
      expectParentParams(check, parent, dependants, 'the cascade from');
    }
    if (!shape || action === 'delete') return;
    // A field that only some variants have counts as optional, although those may require it.
    const inVariants = dependants.variants.flatMap(
      (variant) => findField({ ...dependants, shape: variant.shape }, by)?.shape ?? [],
    );
    check.expect(
      [shape, ...inVariants].every(
        (it) => it.optional || it.nullable || it.kind === 'list' || it.kind === 'map',
      ),
      'unsuitable-field',
      `clearing the required field "${by}" would make the record a violation`,
      'Make the field optional or nullable, or delete the dependants.',
    );
  });
}

/** A cascade stores nothing. It acts when a parent is deleted, or marked as deleted. */
export const cascadeFeature: Feature<Cascade, CascadeJob> = {
  check: checkCascade,
  checkTogether: none,
  derive: addMarkEffect,
  jobsAfter: (of, { cause, model, source, record, actor }) =>
    cause === 'deleted' && of.parent === source
      ? [{ kind: 'cascade', of: model.nameOf(of), parent: record, actor }]
      : [],
  jobsAfterAccount: (of, { cause, model, uid, actor }) =>
    cause === 'deleted' && of.parent.kind === 'accounts'
      ? [{ kind: 'cascade', of: model.nameOf(of), parent: uid, actor }]
      : [],
  jobs: {
    cascade: {
      run: runCascade,
      scan: cascadeScan,
      rows: ({ record }) => (record === undefined ? CASCADE_PAGE : 1),
    },
  },
  lookups: none,
  fieldsWritten: none,
  verify(of) {
    const { pattern } = of.dependants;
    const compare: RequestedRows['compare'] = (run, page) => findDangling(run, of, page);
    return { sources: [], rows: [{ check: 'requested', part: 'dependants', pattern, compare }] };
  },
};
