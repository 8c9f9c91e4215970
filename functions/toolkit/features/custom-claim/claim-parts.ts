/**
 * A part is what one record gives to one user's claim. The engine stores the parts under their user,
 * so that one scan finds them all, however the records name their users.
 */
import { digest } from '../../derive/digest.js';
import type { Origin } from '../../derive/origin.js';
import { equal, get, isData } from '../../derive/values.js';
import type { Run } from '../../engine/run.js';
import { fieldKeys } from '../../grants/field-path.js';
import { textIn } from '../../maintenance/findings.js';
import { decodeKey } from '../../model/key.js';
import { isScalar } from '../../model/kinds.js';
import { INTERNAL } from '../../model/layout.js';
import { bind, parsePattern, pathOf } from '../../model/path.js';
import type { Pattern } from '../../model/path.js';
import type { CustomClaim } from './custom-claim.js';

const MAX_UID_LENGTH = 128;
/** Far more keys than fit in a token, so reading can stop there. */
const MAX_KEYS = 1000;
const PAGE = 500;

/** A stored part. `value` is JSON, which both databases store unchanged. */
export interface Part {
  readonly record: string;
  readonly uid: string;
  readonly key?: string;
  readonly value: string;
}

/** Where the parts of a claim are stored. */
export function partsPattern({ from, claim }: CustomClaim): Pattern {
  return parsePattern(
    from.pattern.database,
    `${INTERNAL}/claims/${digest(claim)}/{user}/parts/{id}`,
  );
}

/** Whether Firebase Authentication could have a user with this uid. */
export function isUid(uid: unknown): uid is string {
  return typeof uid === 'string' && uid !== '' && uid.length <= MAX_UID_LENGTH;
}

/** The parts that a valid record gives, by path. */
export function partsOf(of: CustomClaim, { path, params, shared }: Origin): Map<string, Part> {
  const valueOf = (name: string): unknown =>
    fieldKeys(of.from, name).map(decodeKey).reduce<unknown>(get, shared);
  const parts = new Map<string, Part>();
  const named = (name: string): unknown => get(params, name) ?? valueOf(name);
  const key = of.key === undefined ? undefined : named(of.key);
  const counts = Object.entries(of.when).every(([name, value]) => valueOf(name) === value);
  if (!counts || (of.key !== undefined && typeof key !== 'string')) return parts;
  const pattern = partsPattern(of);
  const users = named(of.user);
  for (const uid of (isData(users) ? Object.keys(users) : [users].flat()).filter(isUid)) {
    const own = isData(users) ? users[uid] : shared;
    const byDefault = isScalar(own) || own === null ? own : true;
    const value = of.field === undefined ? byDefault : valueOf(of.field);
    if (value === undefined || value === null) continue;
    const part = { record: path, uid, value: JSON.stringify(value) };
    const partPath = pathOf(pattern, { user: digest(uid), id: digest(path) });
    parts.set(partPath, typeof key === 'string' ? { ...part, key } : part);
  }
  return parts;
}

function valueIn(part: unknown): unknown {
  try {
    return JSON.parse(textIn(part, 'value'));
  } catch {
    return undefined;
  }
}

/**
 * The value that a user's claim should have, or undefined for none. Where two records give different
 * values, neither is used, and `conflict` is called with the path of one.
 */
export async function claimValue(
  run: Run,
  of: CustomClaim,
  uid: string,
  conflict: (record: string) => void,
): Promise<unknown> {
  const pattern = bind(partsPattern(of), { user: digest(uid) });
  const store = await run.store(pattern.database);
  const values = new Map<string, unknown>();
  for (let after: string | undefined, more = true; more && values.size < MAX_KEYS;) {
    const rows = await store.scan({ pattern, after, limit: PAGE });
    for (const { value: part } of rows) {
      const [key, value] = [of.key === undefined ? '' : textIn(part, 'key'), valueIn(part)];
      const agrees = !values.has(key) || equal(values.get(key), value);
      if (!agrees) conflict(textIn(part, 'record'));
      values.set(key, agrees ? value : undefined);
    }
    [after, more] = [rows.at(-1)?.path, rows.length === PAGE];
  }
  if (of.key === undefined) return values.get('');
  const agreed = [...values].filter(([, value]) => value !== undefined);
  return agreed.length > 0 ? Object.fromEntries(agreed) : undefined;
}
