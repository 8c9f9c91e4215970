/** The direct reading of what Realtime Database can tell about a write of a whole record. */
import { isDeepStrictEqual as same } from 'node:util';
import type { Shape } from '../../functions/toolkit/model/shape.js';
import { isData } from './ask.js';

/** Rules see that a value stays if it is a single one, or a declared object of such values. */
export function isSeenToStay(shape: Shape, old: unknown, next: unknown): boolean {
  const isComparable = (it: Shape, value: unknown): boolean =>
    !isData(value) ||
    (it.kind === 'object' &&
      !it.open &&
      it.admits === 'declared' &&
      [...it.fields].every(([name, field]) => isComparable(field, value[name])));
  return same(old, next) && isComparable(shape, old);
}
