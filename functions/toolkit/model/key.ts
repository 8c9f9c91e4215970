/**
 * What `encodeKey` replaces, in the order in which rules must replace it to get the same result.
 * Control characters are escaped too, but rules cannot spell them: such a uid is granted nothing.
 */
export const KEY_ESCAPES: readonly (readonly [text: string, escape: string])[] = [...'~.$#[]/'].map(
  (char) => [char, escape(char)],
);

/** Firestore reserves names like `__this__`. Only the start is escaped, since a push id may hold `__`. */
export const START_ESCAPE = ['__', `${escape('_')}_`] as const;

// eslint-disable-next-line no-control-regex -- Realtime Database refuses these in keys
const UNSAFE = /[~.$#[\]/\x00-\x1f\x7f]|^_(?=_)/g;
const EMPTY = '~';

function escape(char: string): string {
  return `~${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/**
 * Turns any text into a path segment or map key that both databases accept. Ordinary ids come back
 * unchanged.
 * @example encodeKey('a.b@example.com') // a~2Eb@example~2Ecom
 */
export function encodeKey(text: string): string {
  if (text === '') return EMPTY;
  return text.search(UNSAFE) === -1 ? text : text.replace(UNSAFE, escape);
}

/**
 * Reverses `encodeKey`. A key that `encodeKey` could not have made comes back unchanged.
 * @example decodeKey('a~2Eb@example~2Ecom') // a.b@example.com
 */
export function decodeKey(key: string): string {
  if (!key.includes('~')) return key;
  if (key === EMPTY) return '';
  const text = key.replace(/~([0-7][0-9A-F])/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return encodeKey(text) === key ? text : key;
}

/**
 * A segment of one database as a segment of the other. Encoded keys pass unchanged, and no two
 * segments give the same result, since no encoded key starts with two tildes.
 */
export function portableKey(segment: string): string {
  return encodeKey(decodeKey(segment)) === segment ? segment : `~~${encodeKey(segment)}`;
}

/** Reverses `portableKey`. */
export function fromPortableKey(segment: string): string {
  return segment.startsWith('~~') ? decodeKey(segment.slice(2)) : segment;
}

/**
 * Matches the texts that `encodeKey` can give, apart from those with a leading `__`, which it never
 * gives. It is written so that the rules of both databases can use it.
 */
export const ESCAPED_FORM = '(~|(~5F_)?([^~.$#/\\[\\]]|~(7[EF]|2[34EF]|5[BD]|[01][0-9A-F]))*)';
