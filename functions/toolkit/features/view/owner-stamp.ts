import { ownerOf } from '../../derive/origin.js';
import type { Origin } from '../../derive/origin.js';
import { isData } from '../../derive/values.js';
import { OWNER_STAMP, stampedField } from './view.js';
import type { View } from './view.js';

/** An entry's value, with its record's owner if the view's rules compare the two. */
export function withOwnerStamp(view: View, origin: Origin, value: unknown): unknown {
  if (value === undefined || stampedField(view) === undefined) return value;
  return { ...(isData(value) ? value : { value }), [OWNER_STAMP]: ownerOf(origin, origin.shared) };
}
