/** A value and its reservation are written together, and each side's rules check the other. */
import type { Unique } from '../../../functions/toolkit/features/unique/unique.js';
import { fieldKeys } from '../../../functions/toolkit/grants/field-path.js';
import type { Dialect } from '../dialect.js';
import { and, literal, not, or } from '../expression.js';
import type { Expr } from '../expression.js';
import { hasSecondKey, isKeyFor } from '../spellings.js';
import { documentPath, member, nestedOrElse, variable } from './dialect.js';

const NEXT = 'request.resource.data';

export function reservesItsValue(
  dialect: Dialect,
  { field, from, pattern }: Unique,
  on: 'create' | 'update',
): Expr {
  const keys = fieldKeys(from, field);
  const [old, next] = [nestedOrElse('resource.data', keys), keys.reduce(member, NEXT)];
  const [id] = from.pattern.params as [string];
  const text = `${next}.lower()`;
  const escaped = documentPath(pattern, () => dialect.key(text));
  const asItIs = documentPath(pattern, () => text);
  const hasTwo = hasSecondKey(dialect, text, true);
  const isMade = (reservation: string): Expr =>
    and(
      `!exists(${reservation})`,
      `existsAfter(${reservation})`,
      `${member(`getAfter(${reservation}).data`, id)} == ${variable(id)}`,
    );
  const update = on === 'update';
  return or(
    `${nestedOrElse(NEXT, keys)} == null`,
    update && `${next} == ${old}`,
    and(
      `${next}.matches('[ -~]+')`,
      or(
        update && and(`${old} is string`, `${old}.lower() == ${next}.lower()`),
        and(isMade(escaped), not(and(hasTwo, `existsAfter(${asItIs})`))),
        and(hasTwo, `!existsAfter(${escaped})`, isMade(asItIs)),
      ),
    ),
  );
}

export function mayReserve(dialect: Dialect, { field, from, pattern }: Unique): Expr {
  const [id] = from.pattern.params as [string];
  const holder = member(NEXT, id);
  const record = documentPath(from.pattern, () => holder);
  const [old, next] = [
    nestedOrElse(`get(${record}).data`, fieldKeys(from, field)),
    nestedOrElse(`getAfter(${record}).data`, fieldKeys(from, field)),
  ];
  return and(
    `${NEXT}.keys() == [${literal(id)}]`,
    `${holder} is string`,
    `${holder}.matches('[^/]+')`,
    `existsAfter(${record})`,
    `${next} is string`,
    isKeyFor(dialect, variable(pattern.params[0] as string), `${next}.lower()`),
    or(`!exists(${record})`, `!(${old} is string)`, `${old}.lower() != ${next}.lower()`),
  );
}
