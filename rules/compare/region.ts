import type { Method, Target } from '../audit/ruleset.js';

export type Kind = 'gained' | 'lost';
export const KINDS: readonly Kind[] = ['gained', 'lost'];

/** The requests of one method on some paths, to all of which the same rules apply. */
export interface Region {
  /** Several regions can share its label, such as those of each depth under a recursive wildcard. */
  readonly target: Target;
  readonly method: Method;
  /** Set for collection-group queries. */
  readonly isGroup?: boolean;
  /** The labels of the paths above, whose changes reach down here, if this path's own rules are unchanged. */
  readonly inherits?: readonly string[];
  /** The kinds of change that could not be ruled out, each with the reason. See plain-ids.ts. */
  open(plainIds: boolean): Map<Kind, string>;
}

export const NO_PROOF = 'The conditions differ, and no request was found that tells them apart.';
