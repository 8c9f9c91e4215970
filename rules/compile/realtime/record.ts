/** The `.validate` rules of a record that is not one plain object: a scalar, a map or a union. */
import { takeSameValues } from '../../../functions/toolkit/model/merge-shapes.js';
import type { ObjectShape, Shape } from '../../../functions/toolkit/model/shape.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { admit, mayBeAbsent, type Site } from '../admitted.js';
import { and, literal, or, type Expr } from '../expression.js';
import { child } from './dialect.js';
import { fits, isContainer, validate } from './schema.js';
import type { RuleTree } from './tree.js';

/** Sets the rules of a record that is a scalar or a map. */
export function validateValue(node: RuleTree, { recordShape }: Source, site: Site): void {
  validate(node, recordShape, site);
  const serverTime = recordShape.kind === 'date' ? recordShape.serverTime : undefined;
  if (!serverTime) return;
  const stamped = 'newData.val() === now';
  node.validate = and(
    node.validate,
    serverTime === 'write'
      ? stamped
      : or(and('!data.exists()', stamped), 'newData.val() === data.val()'),
  );
}

/** What `own` asks of the value at `at`, beyond what the rules there ask of it for `merged`. */
function stricterValue(own: Shape, merged: Shape, at: string, site: Site): Expr {
  const mayBeMissing = mayBeAbsent('realtime', own);
  if (takeSameValues(own, merged))
    return mayBeAbsent('realtime', merged) === mayBeMissing || `${at}.exists()`;
  const absent = mayBeMissing && `!${at}.exists()`;
  if (own.kind === 'object' && merged.kind === 'object') {
    return or(absent, and(`${at}.exists()`, stricterObject(own, merged, at, site)));
  }
  const { options, site: inner } = admit(own, site);
  if (options.some(isContainer)) inner.defer('its content, which differs by variant');
  return or(absent, ...options.map((it) => fits(it, at, inner)));
}

function stricterObject(
  own: ObjectShape,
  merged: ObjectShape,
  at: string,
  site: Site,
  skipped: readonly string[] = [],
): Expr {
  if (merged.open && !own.open)
    site.defer('no undeclared fields, as another variant is loose', 'corrected');
  const checks = [...merged.fields].map(([name, wide]) => {
    const field = own.fields.get(name);
    if (skipped.includes(name)) return true;
    if (field) return stricterValue(field, wide, child(at, name), site.child(name));
    return own.open || `!${at}.hasChild(${literal(name)})`;
  });
  return and(...checks);
}

/**
 * The record is one variant of its union. Each field has rules of its own for what any variant allows.
 * Those do not run when only the discriminator is written, so what differs is checked from the record.
 */
export function isOneVariant(
  { shape: merged, variants }: Source,
  derived: readonly string[],
  site: Site,
): Expr {
  if (variants.length < 2) return true;
  return or(
    ...variants.map(({ shape }) => stricterObject(shape, merged, 'newData', site, derived)),
  );
}
