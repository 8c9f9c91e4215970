/** A value and its reservation are written together, and each side's rules check the other. */
import type { Unique } from '../../../functions/toolkit/features/unique/unique.js';
import { findField } from '../../../functions/toolkit/grants/field-path.js';
import type { FieldPath } from '../../../functions/toolkit/grants/field-path.js';
import { mayBeAbsent } from '../admitted.js';
import { and, literal, not, or } from '../expression.js';
import type { Expr } from '../expression.js';
import { hasSecondKey, isKeyFor } from '../spellings.js';
import { child, childPath, dialectAt, key, snapshotAt, up } from './dialect.js';
import type { TreePosition } from './tree.js';

const lowerCase = (snapshot: string): string => `${snapshot}.val().toLowerCase()`;

/** Part of the `.validate` of the record at `position`. */
export function reservesItsValue({ field, from, pattern }: Unique, position: TreePosition): Expr {
  const { node, variables } = position;
  const path = childPath(from, field);
  const [old, next] = [child('data', path), child('newData', path)];
  const [id] = from.pattern.params as [string];
  const [asItIs, escaped] = [lowerCase(next), key(lowerCase(next))];
  const hasTwo = hasSecondKey(dialectAt(position, node), asItIs, true);
  const after = (name: string): string =>
    snapshotAt(up('newData', node.path.length), pattern, () => name);
  const isMade = (name: string): Expr =>
    and(
      `!${snapshotAt('root', pattern, () => name)}.exists()`,
      `${child(after(name), id)}.val() === ${variables.get(id)}`,
    );
  return or(
    (findField(from, field) as FieldPath).shapes.some((it) => mayBeAbsent('realtime', it)) &&
      `!${next}.exists()`,
    `${next}.val() === ${old}.val()`,
    and(
      `${next}.isString()`,
      `${next}.val().matches(/^[ -~]+$/)`,
      or(
        and(`${old}.isString()`, `${old}.val().toLowerCase() === ${next}.val().toLowerCase()`),
        and(isMade(escaped), not(and(hasTwo, `${after(asItIs)}.exists()`))),
        and(hasTwo, `!${after(escaped)}.exists()`, isMade(asItIs)),
      ),
    ),
  );
}

export function addReservations({ field, from, pattern }: Unique, position: TreePosition): void {
  const { node, variables } = position;
  const [id] = from.pattern.params as [string];
  const holder = child('newData', id);
  const name = variables.get(pattern.params[0] as string) as string;
  const value = (root: string): string =>
    child(
      snapshotAt(root, from.pattern, () => `${holder}.val()`),
      childPath(from, field),
    );
  const [old, next] = [value('root'), value(up('newData', node.path.length))];
  node.write = and(
    '!data.exists()',
    `${holder}.isString()`,
    `${holder}.val() !== ''`,
    `!${holder}.val().contains(${literal('/')})`,
    `${next}.isString()`,
    isKeyFor(dialectAt(position, node), name, lowerCase(next)),
    or(`!${old}.isString()`, `${old}.val().toLowerCase() !== ${next}.val().toLowerCase()`),
  );
  node.child(id);
  node.wildcard('other').validate = false;
}
