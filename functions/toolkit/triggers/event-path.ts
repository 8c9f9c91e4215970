/**
 * In production an event's path travels in an HTTP header, which nothing decodes on the way. The id
 * `é` can arrive as `%C3%A9` or as `Ã©`, and both of those are valid ids too. An event only says
 * where to look, so a trigger looks at every record that the header can stand for.
 */
import { isUtf8 } from 'node:buffer';
import { keysOf } from '../model/path.js';
import type { Database, Pattern } from '../model/path.js';

const ID_RULES: Record<Database, { maxBytes: number; forbidden: RegExp }> = {
  // eslint-disable-next-line no-control-regex -- Realtime Database refuses these in keys
  realtime: { maxBytes: 768, forbidden: /[.$#[\]\x00-\x1f\x7f]/ },
  firestore: { maxBytes: 1500, forbidden: /^(\.\.?|__.*__)$/s },
};

/** The header's other reading, if it has one. */
function decoded(header: string): string {
  if (/[^\0-\x7f]/.test(header)) {
    // Node reads a header's bytes as Latin-1. A sender that leaves these bytes raw escapes nothing.
    const bytes = Buffer.from(header, 'latin1');
    return bytes.toString('latin1') === header && isUtf8(bytes) ? bytes.toString('utf8') : header;
  }
  try {
    return decodeURIComponent(header);
  } catch {
    // An id such as `100%`.
    return header;
  }
}

/** Asking the database for a path that cannot exist would fail, and be retried for a day. */
function canExist(pattern: Pattern, path: string): boolean {
  const { maxBytes, forbidden } = ID_RULES[pattern.database];
  const isId = (id: string): boolean => Buffer.byteLength(id) <= maxBytes && !forbidden.test(id);
  return keysOf(pattern, path) !== undefined && path.split('/').every(isId);
}

/** The one or two paths of `pattern` that an event's `ref` or `document` attribute can stand for. */
export function pathsInHeader(pattern: Pattern, header: string): string[] {
  const readings = [header, decoded(header)].map((path) => path.replace(/^\//, ''));
  const possible = [...new Set(readings)].filter((path) => canExist(pattern, path));
  return possible.length > 0 ? possible : readings.slice(0, 1);
}
