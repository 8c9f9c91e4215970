/** `firebreak/client`. It takes the model as a type, so no server code reaches a browser. */
export { decodeKeys } from './client/keys.js';
export { firestorePaths, realtimePaths, storedKey } from './client/paths.js';
export type {
  InputAt,
  ListPath,
  Path,
  Paths,
  StoredKey,
  ValueAt,
  Violation,
} from './client/paths.js';
export { refreshStaleToken } from './client/stale-token.js';
export type { ClaimsStatus } from './client/stale-token.js';
export { decodeKey, encodeKey } from './model/key.js';
