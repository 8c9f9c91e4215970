/**
 * Generated rules escape ids, as in `a~2Eb` for `a.b`, so they always differ from hand-written ones
 * for some ids. A second proof assumes that no id needs escaping, to show that nothing else differs.
 */
import { KEY_ESCAPES, START_ESCAPE } from '../../functions/toolkit/model/key.js';
import type { Term } from './proof/values.js';

const ESCAPES = new Set<unknown>([...KEY_ESCAPES, START_ESCAPE].map(([, escape]) => escape));
const ODD_ID = '[^/]*[~.$#\\[\\]][^/]*|__[^/]*';

/** Whether a call of a string's method only escapes a character, and so leaves a plain id as it is. */
export function isEscaping(method: string, [, replacement]: readonly Term[]): boolean {
  return method === 'replace' && ESCAPES.has(replacement?.value);
}

/** Whether a call of a string's method looks for what a plain id does not have. */
export function findsOddId(method: string, [first]: readonly Term[]): boolean {
  return ['contains ~', 'beginsWith __', `matches ${ODD_ID}`].includes(`${method} ${first?.value}`);
}
