/** Finds the ids that are stored under both of their spellings. Only the app can tell which to keep. */
import { isShadowed } from '../derive/map-keys.js';
import { addressOf } from '../derive/origin.js';
import { pathsWith } from '../derive/record-paths.js';
import { get, isData } from '../derive/values.js';
import type { Run } from '../engine/run.js';
import { childShape } from '../model/shape.js';
import type { Shape } from '../model/shape.js';
import type { Source } from '../model/source.js';
import { spellingsOf } from '../model/spellings.js';
import { holdsUid } from '../model/uids.js';
import type { Row } from '../stores/store.js';
import type { Finding } from './findings.js';

/** Whether a map in this stored value holds one key both as it is and escaped. */
function hasDoubleKey(shape: Shape | undefined, value: unknown): boolean {
  if (!shape || typeof value !== 'object') return false;
  if (shape.kind === 'union') return shape.options.some((it) => hasDoubleKey(it, value));
  if (!isData(value) && !Array.isArray(value)) return false;
  return Object.entries(value).some(
    ([key, child]) =>
      (shape.kind === 'map' && isShadowed(value, key)) ||
      hasDoubleKey(childShape(shape, key), child),
  );
}

/** The paths that come before this one when a record is looked up by id. */
function preferredTo(source: Source, path: string): string[] {
  const { pattern } = source;
  const { keys, params } = addressOf(source, path);
  const spellings = (name: string, ids: typeof keys): string[] =>
    spellingsOf(pattern.database, ids[name] as string, holdsUid(source, name));
  // The key `a~2Eb` is found by the id `a.b`, and also by the id `a~2Eb`.
  const preferred = [params, keys].flatMap((ids) => {
    const paths = pathsWith(pattern, (name) => spellings(name, ids));
    return paths.slice(0, Math.max(0, paths.indexOf(path)));
  });
  return [...new Set(preferred)];
}

/** The records of a page that lose to another spelling of their id, or hold a map key twice. */
export async function findDoubleIds(
  run: Run,
  source: Source,
  page: readonly Row[],
): Promise<Finding[]> {
  const { database } = source.pattern;
  const pairs = page.flatMap(({ path }) =>
    preferredTo(source, path).map((other): Finding => ({
      kind: 'ambiguous',
      database,
      path,
      other,
    })),
  );
  const others = await (await run.store(database)).read(pairs.map(({ other }) => other as string));
  const findings = pairs.filter((_, index) => others[index] !== undefined);
  for (const { path, value } of page) {
    const fields = [...source.shape.fields]
      .filter(([name, shape]) => hasDoubleKey(shape, get(value, name)))
      .map(([name]) => name);
    if (source.recordShape.kind === 'map' && hasDoubleKey(source.recordShape, value))
      fields.push('*');
    if (fields.length > 0) findings.push({ kind: 'ambiguous', database, path, fields });
  }
  return findings;
}
