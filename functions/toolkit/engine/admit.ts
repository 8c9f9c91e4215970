/** Decides an ingest grant, which the model's checks confine to facts about the caller. */
import { pathsWith } from '../derive/record-paths.js';
import { mapKeysOf, spellingsOf } from '../model/spellings.js';
import { plainNumber } from '../derive/exact.js';
import { get } from '../derive/values.js';
import type { Alternative, Condition, Term } from '../grants/grant.js';
import type { Source } from '../model/source.js';
import { holdsUid } from '../model/uids.js';
import type { Run } from './run.js';

export interface Caller {
  readonly uid: string;
  readonly token: Readonly<Record<string, unknown>>;
}

export async function admits(run: Run, source: Source, caller: Caller): Promise<boolean> {
  const valueOf = (term: Term): unknown => (term.kind === 'literal' ? term.value : caller.uid);

  async function holds(condition: Condition, record: unknown): Promise<boolean> {
    switch (condition.kind) {
      case 'signedIn':
        return true;
      case 'claim':
        return get(caller.token, condition.name) === condition.value;
      case 'owner':
        return get(record, condition.field) === caller.uid;
      case 'where':
        return plainNumber(get(record, condition.field)) === valueOf(condition.equals);
      case 'members': {
        const members = get(record, condition.field);
        if (Array.isArray(members)) return members.includes(caller.uid);
        const keys = mapKeysOf(source.pattern.database, caller.uid);
        const role = keys.map((key) => get(members, key)).find((it) => it !== undefined);
        return condition.roles.length > 0
          ? condition.roles.includes(role as string)
          : Boolean(role);
      }
      case 'via': {
        const target = run.model.sourceOf(condition.target, source.pattern.database);
        if (!target) return false;
        const { pattern } = target;
        const paths = pathsWith(pattern, (name) => {
          const term = condition.keys[name] as Term;
          const isUser = term.kind === 'caller' || holdsUid(target, name);
          return spellingsOf(pattern.database, String(valueOf(term)), isUser);
        });
        const records = await (await run.store(pattern.database)).read(paths);
        const found = records.find((it) => it !== undefined);
        return found !== undefined && anyHolds(condition.alternatives, found);
      }
      default:
        return false;
    }
  }

  async function anyHolds(
    alternatives: readonly Alternative[],
    record?: unknown,
  ): Promise<boolean> {
    for (const { conditions } of alternatives) {
      const results = await Promise.all(conditions.map((condition) => holds(condition, record)));
      if (results.every(Boolean)) return true;
    }
    return false;
  }

  return anyHolds(source.ingest?.allow ?? []);
}
