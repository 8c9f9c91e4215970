import type { Position, Request } from '../request.js';

/** Each kind of finding, with what it means in one line. */
export const KINDS = {
  'shadowed-rule': 'A broad grant makes a narrower rule useless',
  'open-database': 'The whole database is open',
  'open-write': "Strangers can change or delete a path's data",
  'open-read': "Strangers can read other people's records",
  'open-create': 'Strangers can add records where they do not belong',
  'member-write': "A member can change or delete another member's record",
  'overlapping-allow': 'One allow statement undoes a stricter one beside it',
  'unguarded-delete': 'A .validate guards changes, but deletes skip it',
  takeover: 'A stranger can take a record over',
  'forged-owner': "A user can put a record in someone else's name",
  'moved-record': 'An update can move a record to where a create would be denied',
  'self-approved': 'A user can set their own status, role or balance',
  'unverified-email': 'An e-mail address is trusted without being verified',
  'self-granted': 'A user can write the data that another rule trusts',
  'open-user-path': "A stranger can write under another user's id",
  'exposed-field': 'Personal data or a secret is widely readable',
  'never-passes': 'A rule can never pass',
  'invalid-rule': 'Firebase would refuse to deploy the rule',
  unlistable: 'Records are readable one by one, but not as a list',
  'absent-field': 'A comparison goes wrong when a field is absent',
  'early-lookup': 'A billed lookup comes before a free check',
  'near-limit': 'The rules are near a platform limit',
  opened: 'A request that the old rules denied is now allowed',
  'bad-ignore': 'A firebreak-ignore comment silences nothing',
  incomplete: 'The rules are too complex to search in full',
} as const;

export type Kind = keyof typeof KINDS;

export interface Finding extends Position {
  readonly id: Kind;
  /** An error is a leak with a witness, or a rule that would not deploy. */
  readonly severity: 'error' | 'warning';
  /** The pattern of the data concerned, such as `/notes/{noteId}`. */
  readonly path: string;
  readonly message: string;
  readonly fix: string;
  /** A request that the rules allow. */
  readonly witness?: Request;
  /** A request that the rules deny before the witness is sent, and allow after it. */
  readonly unlocks?: Request;
  /** Other lines that have a part in it. */
  readonly related?: readonly number[];
  /**
   * Whether `build` refuses rules with this error. It is set only where the first release refused
   * them too, so that a project which built then still builds.
   */
  readonly stopsBuild?: boolean;
  /** Set on a warning about cost or style, which reports leave out unless it is asked for. */
  readonly advice?: boolean;
  /** Findings with one cause share this number, and follow each other. The worst cause is 1. */
  readonly group?: number;
}

const LIST = new Intl.ListFormat('en-GB');

export const listed = (words: readonly (string | number)[]): string =>
  LIST.format(words.map(String));

/** `line 4`, or `lines 4 and 9`. */
export function linesOf(numbers: readonly number[]): string {
  const lines = [...new Set(numbers)];
  const shown = lines.length > 6 ? [...lines.slice(0, 5), `${lines.length - 5} more`] : lines;
  return `${lines.length > 1 ? 'lines' : 'line'} ${listed(shown)}`;
}
