import { encodeKey } from '../../functions/toolkit/model/key.js';
import { walkShape } from '../../functions/toolkit/model/shape.js';
import type { Shape } from '../../functions/toolkit/model/shape.js';

/** How a shape's `unchecked` names a `.catchall()`. */
export const CATCHALL = 'catchall';

/**
 * What an object's `.catchall()` asks of each undeclared field. Undefined if it has none, or one that
 * rules cannot spell: with a field name that needs escaping, or a further catchall, which may recur.
 */
export function catchallOf(object: Shape): Shape | undefined {
  if (object.kind !== 'object' || !object.unchecked.includes(CATCHALL)) return undefined;
  // The variants of a union are merged into an object that has no `rest`.
  const each = object.rest?.inside?.();
  const isPlain = ([, it]: readonly [string, Shape]): boolean =>
    it.kind !== 'object' ||
    (!it.unchecked.includes(CATCHALL) &&
      // A z.record() inside a catchall is read as an open object, whose `rest` is the type of its values.
      (!it.rest || it.rest.inside !== undefined) &&
      [...it.fields.keys()].every((name) => encodeKey(name) === name));
  return each && [...walkShape(each)].every(isPlain) ? each : undefined;
}
