import type { Condition } from '../grants/grant.js';
import type { Source } from './source.js';

function namesUser(condition: Condition): string | undefined {
  if ('param' in condition) return condition.param;
  if (condition.kind === 'owner' || condition.kind === 'members') return condition.field;
  const isCaller = condition.kind === 'where' && condition.equals.kind === 'caller';
  return isCaller ? condition.field : undefined;
}

const found = new WeakMap<Source, ReadonlySet<string | undefined>>();

/**
 * Whether the model says that this field or path parameter holds uids: it is the source's `owner`,
 * or one of the source's grants compares it with the caller.
 */
export function holdsUid(source: Source, name: string): boolean {
  let names = found.get(source);
  if (!names) {
    const conditions = Object.values(source.allow).flatMap((grant) =>
      grant.flatMap((alternative) => alternative.conditions),
    );
    found.set(source, (names = new Set([source.owner?.name, ...conditions.map(namesUser)])));
  }
  return names.has(name);
}
