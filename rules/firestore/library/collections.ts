import { isList, isMap, MapDiff, typeOf, ValueSet, type Fields, type Value } from '../value.js';
import { bounded, builtin, fail, type Builtin } from './builtin.js';
import { toText } from './conversions.js';
import { equivalent, sameItem, memberOf } from './equality.js';
import { join } from './strings.js';

type Items = readonly Value[] | ValueSet;

const itemsOf = (items: Items): readonly Value[] => (isList(items) ? items : items.items);
type Equality = typeof sameItem;

function without(items: readonly Value[], others: readonly Value[], same: Equality): Value[] {
  const isOther = memberOf(others, same);
  return items.filter((item) => !isOther(item));
}

function toSet(items: readonly Value[]): ValueSet {
  const distinct = [...new Set(items)];
  return new ValueSet(
    distinct.filter(
      (item, index) =>
        typeof item === 'string' ||
        !distinct.some((other, at) => at < index && equivalent(other, item)),
    ),
  );
}

const shared = (parameter: string, same: Equality): Record<string, Builtin> => ({
  size: builtin('', (items: Items) => BigInt(itemsOf(items).length)),
  hasAll: builtin(parameter, (a: Items, b: Items) => itemsOf(b).every(memberOf(itemsOf(a), same))),
  hasAny: builtin(parameter, (a: Items, b: Items) => itemsOf(b).some(memberOf(itemsOf(a), same))),
  hasOnly: builtin(parameter, (a: Items, b: Items) => itemsOf(a).every(memberOf(itemsOf(b), same))),
});

export const LIST_METHODS = {
  ...shared('list', sameItem),
  concat: builtin('list', (a: Value[], b: Value[]) => bounded([...a, ...b])),
  removeAll: builtin('list', (a: Value[], b: Value[]) => without(a, b, sameItem)),
  toSet: builtin('', toSet),
  join: builtin('string', (items: Value[], separator: string) =>
    join(items.map(toText), separator),
  ),
};

export const SET_METHODS = {
  ...shared('list|set', equivalent),
  union: builtin('set', (a: ValueSet, b: ValueSet) =>
    bounded(new ValueSet([...a.items, ...without(b.items, a.items, equivalent)])),
  ),
  difference: builtin(
    'set',
    (a: ValueSet, b: ValueSet) => new ValueSet(without(a.items, b.items, equivalent)),
  ),
  intersection: builtin(
    'set',
    (a: ValueSet, b: ValueSet) => new ValueSet(a.items.filter(memberOf(b.items, equivalent))),
  ),
};

export const MAP_METHODS = {
  size: builtin('', (map: Fields) => BigInt(map.size)),
  keys: builtin('', (map: Fields) => [...map.keys()].sort()),
  values: builtin('', (map: Fields) => [...map.values()]),
  diff: builtin('map', (left: Fields, right: Fields) => new MapDiff(left, right)),
  get: builtin('string|list any', (map: Fields, path: string | Value[], fallback: Value) => {
    let value: Value | undefined = map;
    for (const key of typeof path === 'string' ? [path] : path) {
      if (typeof key !== 'string') fail(`a key is a string, not ${typeOf(key)}`);
      value = isMap(value) ? value.get(key) : undefined;
    }
    return value === undefined ? fallback : value;
  }),
};

type Change = 'added' | 'removed' | 'changed' | 'unchanged';

function changeAt({ left, right }: MapDiff, key: string): Change {
  const [now, was] = [left.get(key), right.get(key)];
  if (was === undefined) return 'added';
  if (now === undefined) return 'removed';
  return equivalent(now, was) ? 'unchanged' : 'changed';
}

/** The changes that each method of a map diff collects. */
export const DIFF_CHANGES: Readonly<Record<string, readonly Change[]>> = {
  addedKeys: ['added'],
  removedKeys: ['removed'],
  changedKeys: ['changed'],
  unchangedKeys: ['unchanged'],
  affectedKeys: ['added', 'removed', 'changed'],
};

export const DIFF_METHODS = Object.fromEntries(
  Object.entries(DIFF_CHANGES).map(([name, changes]) => [
    name,
    builtin('', (diff: MapDiff) => {
      const keys = [...new Set([...diff.left.keys(), ...diff.right.keys()])];
      return new ValueSet(keys.filter((key) => changes.includes(changeAt(diff, key))));
    }),
  ]),
);
