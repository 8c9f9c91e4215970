export { latest } from './features/latest/latest.js';
export { total } from './features/total/total.js';
export { accounts, cascade } from './features/cascade/cascade.js';
export { derivedField } from './features/derived-field/derived-field.js';
export { bytes, geoPoint, pii, reference, serverTime } from './model/fields.js';
export type { Grant } from './grants/grant.js';
export {
  allOf,
  anyOf,
  anyone,
  caller,
  claim,
  field,
  members,
  notSelf,
  owner,
  param,
  self,
  signedIn,
  together,
  via,
  where,
} from './grants/grants.js';
export { join } from './features/join/join.js';
export { decodeKey, encodeKey } from './model/key.js';
export { defineModel } from './model/model.js';
export type { Model } from './model/model.js';
export { firestore, realtime } from './model/source.js';
export type { Source } from './model/source.js';
export { unique } from './features/unique/unique.js';
export { view } from './features/view/view.js';
export { redact } from './privacy/redact/index.js';
export type { RedactOptions } from './privacy/redact/index.js';
export { redacted } from './privacy/redacted.js';
export { createFunctions } from './triggers/create-functions.js';
export type { FunctionOptions } from './triggers/function-options.js';
