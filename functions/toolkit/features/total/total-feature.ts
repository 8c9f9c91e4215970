import { checkPlacement } from '../../model/checks/uses.js';
import type { CheckOption } from '../../model/checks/uses.js';
import { encodeKey } from '../../model/key.js';
import { none } from '../feature.js';
import type { Feature } from '../feature.js';
import { count, recount } from './count.js';
import type { CountJob, RecountJob } from './count.js';
import { addMarks } from './marks.js';
import { SHARD } from './total.js';
import type { Total } from './total.js';
import { marksAndTotals } from './verify-totals.js';

function checkTotal(at: CheckOption, total: Total): void {
  checkPlacement(at, total, [SHARD]);
  at('shards', (check) =>
    check.expect(
      (total.shards === undefined) === !total.path.includes(`{${SHARD}}`) &&
        (total.shards === undefined || total.path.endsWith(`{${SHARD}}`)),
      'conflicting-options',
      `shards and a path that ends in {${SHARD}} go together`,
      'Give both or neither.',
    ),
  );
  for (const name of Object.keys(total.sums)) {
    const allowed = name !== 'count' && /^[A-Za-z]/.test(name) && encodeKey(name) === name;
    at(`sum.${name}`, (check) =>
      check.expect(allowed, 'invalid-name', `a sum cannot be named "${name}"`, 'Rename it.'),
    );
  }
}

/** Each record has a mark in its groups, and a total changes only together with a mark. */
export const totalFeature: Feature<Total, CountJob | RecountJob> = {
  check: checkTotal,
  checkTogether: none,
  derive: addMarks,
  jobsAfter: none,
  jobs: { count: { run: count }, recount: { run: recount } },
  lookups: none,
  fieldsWritten: none,
  verify: (total, model) => ({ sources: [total.from], rows: marksAndTotals(model, total) }),
};
