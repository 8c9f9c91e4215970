import { ownerOf } from '../../derive/origin.js';
import type { Origin } from '../../derive/origin.js';
import { isData } from '../../derive/values.js';
import { OWNER_STAMP, stampedField } from './view.js';
import type { View } from './view.js';

/** Asked once for each entry, whereas the answer takes a walk through the view's grants. */
const stamped = new WeakMap<View, boolean>();

function isStamped(view: View): boolean {
  if (!stamped.has(view)) stamped.set(view, stampedField(view) !== undefined);
  return stamped.get(view) as boolean;
}

/** An entry's value, with its record's owner if the view's rules compare the two. */
export function withOwnerStamp(view: View, origin: Origin, value: unknown): unknown {
  if (value === undefined || !isStamped(view)) return value;
  return { ...(isData(value) ? value : { value }), [OWNER_STAMP]: ownerOf(origin, origin.shared) };
}
