/** Finds what `erase` must leave alone because it may be another user's. */
import { storedField } from '../../functions/toolkit/derive/field-values.js';
import { goesByPath, queryOf } from '../../functions/toolkit/features/cascade/cascade.js';
import type { Cascade } from '../../functions/toolkit/features/cascade/cascade.js';
import { get, referencedPath } from '../../functions/toolkit/derive/values.js';
import type { Run } from '../../functions/toolkit/engine/run.js';
import { decodeKey } from '../../functions/toolkit/model/key.js';
import { bind, type Database } from '../../functions/toolkit/model/path.js';
import type { Row } from '../../functions/toolkit/stores/store.js';
import { MAX_LISTED } from './drift.js';

const PAGE = 500;

/** A record with a key that is this uid as it is, and also the escaped form of another uid. */
export interface Undecided {
  readonly uid: string;
  readonly database: Database;
  readonly path: string;
  readonly declaration: string;
}

function hasKey(of: Cascade, { value }: Row, key: string): boolean {
  if (goesByPath(of)) return true;
  const field = storedField(of.dependants, of.by, value);
  const pointsAt = (it: unknown): boolean => referencedPath(it)?.endsWith(`/${key}`) ?? false;
  return get(field, key) !== undefined || [field].flat().some(pointsAt);
}

/**
 * The key `a~2Eb` belongs to the uid `a.b`, so erasing the uid `a~2Eb` never touches it. Another app
 * may have stored it for `a~2Eb` all the same, so those records are listed for a person to decide.
 */
export async function undecidedFor(
  run: Run,
  cascades: readonly Cascade[],
  uid: string,
): Promise<Undecided[]> {
  const found: Undecided[] = [];
  if (decodeKey(uid) === uid) return found;
  for (const of of cascades) {
    // A uid that is stored as a value is never escaped.
    if (['equals', 'contains'].includes(queryOf(of)?.test ?? '')) continue;
    const pattern = bind(of.dependants.pattern, goesByPath(of) ? { [of.by]: uid } : {});
    const { database } = pattern;
    const store = await run.store(database);
    const declaration = run.model.nameOf(of);
    for (let after: string | undefined, more = true; more && found.length < MAX_LISTED;) {
      const rows = await store.scan({ pattern, after, limit: PAGE, listings: run.listings });
      for (const row of rows) {
        if (hasKey(of, row, uid)) found.push({ uid, database, path: row.path, declaration });
      }
      [after, more] = [rows.at(-1)?.path, rows.length === PAGE];
    }
  }
  return found;
}
