/**
 * Declarations that lie below a source on Realtime Database, as `users/{uid}/inbox/{id}` does below
 * `users/{uid}`. One node then holds both the parent's record and the nested data. Firestore keeps
 * subcollections apart by itself, so nothing here concerns it.
 */
import type { Declaration, Model } from './model.js';
import { contains } from './path.js';
import type { Pattern } from './path.js';
import type { Source } from './source.js';

/** Whether `pattern` lies below the records of a Realtime Database source. */
export function liesBelow({ pattern: outer }: Source, pattern: Pattern): boolean {
  return (
    outer.database === 'realtime' &&
    pattern.segments.length > outer.segments.length &&
    contains(outer, pattern)
  );
}

/** The name under which `pattern` continues below a record. Undefined if it is a parameter. */
export function keyBelow(parent: Source, { segments }: Pattern): string | undefined {
  const segment = segments[parent.pattern.segments.length];
  return segment && 'literal' in segment ? segment.literal : undefined;
}

const found = new WeakMap<Model, ReadonlyMap<Source, readonly string[]>>();

/** For each source that has declarations below it, the keys of its nodes that belong to those. */
export function nestedKeys(model: Model): ReadonlyMap<Source, readonly string[]> {
  const known = found.get(model);
  if (known) return known;
  const patterns = Object.values<Declaration>(model.declarations).flatMap((it) =>
    'pattern' in it ? [it.pattern] : [],
  );
  const parents = new Map<Source, string[]>();
  for (const source of model.all('source')) {
    const below = patterns.filter((it) => liesBelow(source, it));
    const keys = new Set(below.flatMap((it) => keyBelow(source, it) ?? []));
    if (keys.size > 0) parents.set(source, [...keys]);
  }
  found.set(model, parents);
  return parents;
}
