import { withoutShadowed } from '../derive/map-keys.js';
import { isData, put } from '../derive/values.js';
import type { Data } from '../derive/values.js';
import { decodeKey } from '../model/key.js';

/**
 * A copy of what was read, with `decodeKey` applied to the keys of its maps at every depth. Where a map
 * holds a key both as it is and escaped, the escaped one wins.
 * @example decodeKeys({ 'kim@example~2Eorg': 'editor' }) // { 'kim@example.org': 'editor' }
 */
export function decodeKeys<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(decodeKeys) as Value;
  if (!isData(value)) return value;
  const copy: Data = {};
  for (const key of Object.keys(withoutShadowed(value)))
    put(copy, decodeKey(key), decodeKeys(value[key]));
  return copy as Value;
}
