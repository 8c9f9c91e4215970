/** Hooks that follow Realtime Database. Ids and map keys come back decoded. */
import { getDatabase, limitToLast, onValue, orderByChild, query, ref } from 'firebase/database';
import type { DataSnapshot, QueryConstraint } from 'firebase/database';
import { decodeKey, decodeKeys, type ListPath, type Path } from 'firebreak/client';
import { useEffect, useState } from 'react';

/** The state of a listener. While it is loading, neither field is set. */
export interface Loaded<Value> {
  readonly value?: Value;
  readonly error?: Error;
}

/** A change of `path` or `version` starts a new listener. */
function useSnapshot(
  path: string | undefined,
  version: unknown,
  constraints: QueryConstraint[] = [],
): Loaded<DataSnapshot> {
  const [state, setState] = useState<Loaded<DataSnapshot> & { path?: string }>({});
  useEffect(() => {
    if (path === undefined) return;
    return onValue(
      query(ref(getDatabase(), path), ...constraints),
      (value) => setState({ path, value }),
      (error) => setState({ path, error }),
    );
  }, [path, version]);
  return state.path === path ? state : {};
}

/** The value at a path, or null. A denial ends a listener, so pass a new `attempt` to try again. */
export function useValue<Value>(
  path: Path<Value> | undefined,
  attempt?: unknown,
): Loaded<Value | null> {
  const { value, error } = useSnapshot(path, attempt);
  return { value: value && decodeKeys(value.val()), error };
}

/** A list in the order of its ids, or else its `last` few in the order of one field. */
export function useList<Value>(
  path: ListPath<Value>,
  order?: { by: keyof Value & string; last: number },
): Loaded<[id: string, value: Value][]> {
  const constraints = order && [orderByChild(order.by), limitToLast(order.last)];
  const { value, error } = useSnapshot(path, order && `${order.by} ${order.last}`, constraints);
  const rows: [string, Value][] = [];
  value?.forEach((child) => void rows.push([decodeKey(child.key), decodeKeys(child.val())]));
  return { value: value && rows, error };
}

export function useOnline(): boolean {
  return useSnapshot('.info/connected', undefined).value?.val() === true;
}
