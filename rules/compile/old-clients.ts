import { needsUser, usesRecord } from '../../functions/toolkit/grants/condition.js';
import type { Alternative } from '../../functions/toolkit/grants/grant.js';
import type { Published } from './access.js';
import { granted } from './conditions.js';
import type { Scope } from './dialect.js';
import { and, or } from './expression.js';
import type { Expr } from './expression.js';

/**
 * Who may write or delete an entry of a view with `oldClientWrites`. An old client writes a record and
 * its copies together, so a grant on the record may hold for it before that write, or after it.
 */
export function oldClientWriters(scope: Scope, { from, oldClientWrites = [] }: Published): Expr {
  const { dialect } = scope;
  const isOnRecord = (by: Alternative): boolean => by.conditions.some(usesRecord);
  const onRecord = oldClientWrites.filter(isOnRecord);
  const holds = (when: 'before' | 'after'): Expr => {
    if (!from || onRecord.length === 0) return false;
    const record = dialect.find(from, (name) => dialect.param(name), when);
    return and(
      !onRecord.every(({ conditions }) => conditions.some(needsUser)) || dialect.signedIn,
      dialect.guard(record),
      granted({ ...scope, before: record }, onRecord),
    );
  };
  const others = oldClientWrites.filter((by) => !isOnRecord(by));
  return or(holds('before'), holds('after'), granted(scope, others));
}
