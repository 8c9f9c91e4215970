/** What the panels "Data" and "View as" read. Both read a bounded part of any database. */
import { encodeKey } from '../../functions/toolkit/model/key.js';
import type { Access, Listing, Plan } from '../api.js';
import { isParameter } from '../places.js';
import type { DataSource, Viewer } from './source.js';

const PAGE_ROWS = 50;
const CHECKED_RECORDS = 25;

/** A path's value and one page of its children. With a viewer, what they cannot read is left out. */
export async function listingOf(
  source: DataSource,
  path: readonly string[],
  after: string | undefined,
  viewer: Viewer | undefined,
): Promise<Listing> {
  const { rows, next } = await source.children(path, PAGE_ROWS, after);
  if (viewer === undefined) return { rows, next, stored: await source.read(path) };
  const judged = rows.map(async (row) =>
    (await source.denial([...path, row.key], viewer)) === undefined
      ? row
      : { key: row.key, preview: '', denied: true },
  );
  const shown = await Promise.all(judged);
  const reason = await source.denial(path, viewer);
  const stored =
    reason === undefined ? await source.read(path) : { state: 'denied' as const, reason };
  return { rows: shown, next, stored };
}

/** Asks the rules about the first records of each place in the model. */
export function accessOf(
  sources: ReadonlyMap<string, DataSource>,
  { places }: Plan,
  viewer: Viewer,
): Promise<Access[]> {
  const ownKeys = viewer ? [...new Set([encodeKey(viewer.uid), viewer.uid])] : [];
  const checks = places.map(async (place): Promise<Access[]> => {
    const source = sources.get(place.database);
    if (!source) return [];
    const { paths, partial } = await firstRecords(source, place.path.split('/'), ownKeys);
    const denials = await Promise.all(paths.map((path) => source.denial(path, viewer)));
    const readable = paths.filter((_, index) => denials[index] === undefined);
    return [
      { place, readable: readable.map((path) => path.join('/')), checked: paths.length, partial },
    ];
  });
  return Promise.all(checks).then((all) => all.flat());
}

/** Paths that fit the pattern. At each parameter the viewer's own key comes first, wherever it sorts. */
async function firstRecords(
  source: DataSource,
  pattern: readonly string[],
  ownKeys: readonly string[],
): Promise<{ paths: string[][]; partial: boolean }> {
  let paths: string[][] = [[]];
  let partial = false;
  for (const segment of pattern) {
    if (!isParameter(segment)) {
      paths = paths.map((path) => [...path, segment]);
      continue;
    }
    const found: string[][] = [];
    for (const parent of paths) {
      if (found.length > CHECKED_RECORDS) break;
      const keys = new Set<string>();
      // A uid that is no valid key cannot be stored as it is.
      for (const key of ownKeys.filter((it) => !/\/|^\.\.?$/.test(it))) {
        if (await source.has([...parent, key]).catch(() => false)) keys.add(key);
      }
      for (const { key } of (await source.children(parent, CHECKED_RECORDS + 1)).rows)
        keys.add(key);
      found.push(...Array.from(keys, (key) => [...parent, key]));
    }
    partial ||= found.length > CHECKED_RECORDS;
    paths = found.slice(0, CHECKED_RECORDS);
  }
  if (isParameter(pattern.at(-1) ?? '')) return { paths, partial };
  const exists = await Promise.all(paths.map((path) => source.has(path)));
  return { paths: paths.filter((_, index) => exists[index]), partial };
}
