import { testsOf } from '../grants/field-tests.js';
import type { Source } from './source.js';

const found = new WeakMap<Source, ReadonlySet<string | undefined>>();

/**
 * Whether the model says that this field or path parameter holds uids: it is the source's `owner`,
 * or one of the source's grants compares it with the caller.
 */
export function holdsUid(source: Source, name: string): boolean {
  let names = found.get(source);
  if (!names) {
    const compared = Object.values(source.allow)
      .flat()
      .flatMap((by) => [...testsOf(by, 'field'), ...testsOf(by, 'param')])
      .flatMap(({ subject, other }) => (other.kind === 'caller' ? [subject.name] : []));
    found.set(source, (names = new Set([source.owner?.name, ...compared])));
  }
  return names.has(name);
}
