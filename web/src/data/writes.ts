import { getDatabase, push, ref, set, update } from 'firebase/database';
import type { Path } from 'firebreak/client';

/** An id that sorts by the time at which it was made. */
export function newId(): string {
  return push(ref(getDatabase())).key as string;
}

/** Sets each path, or deletes it for null. Passing a view's path is a type error. */
export function write<Input>(
  path: Path<unknown, Input>,
  value: NoInfer<[Input] extends [never] ? never : Input | null>,
): Promise<void> {
  return set(ref(getDatabase(), path), value);
}

/** Changes some fields of a record. `map/KEY` changes one key of a map. Null removes a value. */
export function change<Input>(
  path: Path<unknown, Input>,
  fields: NoInfer<
    | { [Field in keyof Input]?: Input[Field] | null }
    | Record<`${keyof Input & string}/${string}`, unknown>
  >,
): Promise<void> {
  return update(ref(getDatabase(), path), fields);
}
