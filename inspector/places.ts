import type { Database, Place, Plan } from './api.js';

/** Whether a segment of a place's path is a parameter, such as `{uid}`. */
export function isParameter(segment: string): boolean {
  return segment.startsWith('{');
}

/** The place whose record is at the path or holds it, with the number of segments of that record. */
export function placeAt(
  { places }: Plan,
  database: Database,
  path: readonly string[],
): { place: Place; depth: number } | undefined {
  let found: { place: Place; depth: number } | undefined;
  for (const place of places) {
    const pattern = place.path.split('/');
    const depth = pattern.length;
    // A subcollection is no part of its parent document.
    const reaches = database === 'firestore' ? depth === path.length : depth <= path.length;
    if (place.database !== database || !reaches || depth <= (found?.depth ?? 0)) continue;
    if (pattern.every((it, index) => isParameter(it) || it === path[index])) {
      found = { place, depth };
    }
  }
  return found;
}
