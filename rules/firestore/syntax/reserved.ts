/** The words that Firestore's compiler keeps for itself. test/google/reserved-words.test.ts checks them. */
import { NAMESPACES } from '../library/functions.js';

/** These cannot follow a dot, though every other keyword can. */
export const RESERVED_FIELDS: ReadonlySet<string> = new Set(['rules_version', 'service']);

/** These cannot name a function. */
export const KEYWORDS: ReadonlySet<string> = new Set(
  `allow arguments break case continue default deny do each else extends false for function goto if
  import in is let match not null package return rules_version service switch then true var
  while`.split(/\s+/),
);

/** These cannot name a wildcard, a parameter or a `let` binding. */
export const RESERVED_VARIABLES: ReadonlySet<string> = new Set([...KEYWORDS, ...NAMESPACES]);
