/** Judges the caller of an ingest endpoint by its grants, as rules would. */
import { plainNumber } from '../derive/exact.js';
import { pathsWith } from '../derive/record-paths.js';
import { get } from '../derive/values.js';
import type { Condition } from '../grants/condition.js';
import type { Alternative } from '../grants/grant.js';
import { byKind } from '../grants/operand.js';
import type { ByKind, Operand } from '../grants/operand.js';
import type { Database } from '../model/path.js';
import type { Source } from '../model/source.js';
import { mapKeysOf, spellingsOf } from '../model/spellings.js';
import { holdsUid } from '../model/uids.js';
import type { Run } from './run.js';

export interface Caller {
  readonly uid: string;
  readonly token: Readonly<Record<string, unknown>>;
}

/** What a condition is judged by. `found` is the record that the enclosing `via` found. */
interface Facts {
  readonly run: Run;
  readonly database: Database;
  readonly caller: Caller;
  readonly found?: unknown;
}

/** The model's checks refuse these in an ingest grant. See `isAboutCaller`. */
function unsupported({ kind }: Operand | Condition): never {
  throw new Error(`An ingest grant cannot use ${kind}().`);
}

const VALUES: ByKind<Operand, unknown, [Facts]> = {
  caller: (_, { caller }) => caller.uid,
  token: ({ name }, { caller }) => get(caller.token, name),
  literal: ({ value }) => value,
  found: ({ name }, { found }) => plainNumber(get(found, name)),
  field: unsupported,
  param: unsupported,
};

const HOLDS: ByKind<Condition, boolean | Promise<boolean>, [Facts]> = {
  signedIn: () => true,
  comparison: ({ left, operator, right }, facts) =>
    (byKind(VALUES, left, facts) === byKind(VALUES, right, facts)) === (operator === '=='),
  members({ group, roles }, facts) {
    const members = byKind(VALUES, group, facts);
    if (Array.isArray(members)) return members.includes(facts.caller.uid);
    const keys = mapKeysOf(facts.database, facts.caller.uid);
    const role = keys.map((key) => get(members, key)).find((it) => it !== undefined);
    return roles.length > 0 ? roles.includes(role as string) : Boolean(role);
  },
  async via(lookup, facts) {
    const { run, database } = facts;
    const target = run.model.sourceOf(lookup.target, database);
    if (!target) return false;
    const paths = pathsWith(target.pattern, (name) => {
      const key = lookup.keys[name] as Operand;
      const isUser = key.kind === 'caller' || holdsUid(target, name);
      return spellingsOf(database, String(byKind(VALUES, key, facts)), isUser);
    });
    const records = await (await run.store(database)).read(paths);
    const found = records.find((it) => it !== undefined);
    return found !== undefined && anyHolds(lookup.alternatives, { ...facts, found });
  },
  together: unsupported,
};

async function anyHolds(alternatives: readonly Alternative[], facts: Facts): Promise<boolean> {
  for (const { conditions } of alternatives) {
    const results = await Promise.all(conditions.map(async (it) => byKind(HOLDS, it, facts)));
    if (results.every(Boolean)) return true;
  }
  return false;
}

/** Whether one of the source's ingest grants lets this caller in. */
export function admits(run: Run, source: Source, caller: Caller): Promise<boolean> {
  return anyHolds(source.ingest?.allow ?? [], { run, database: source.pattern.database, caller });
}
