/**
 * A secret that is set from a pipe or a file is stored with its final line break. Functions get that
 * line break, whereas a shell's `$(...)` drops it for a command. So it is no part of the key.
 */

/**
 * The variable that puts the line break back. Firebreak 0.1.0 hashed with it, and hashes that were
 * stored then match only with it.
 */
export const KEY_ENDING = 'FIREBREAK_HASH_KEY_ENDING';

const ENDINGS = new Map([
  ['none', ''],
  ['LF', '\n'],
  ['CRLF', '\r\n'],
]);

/** The key to hash with, from the secret's value and that of `FIREBREAK_HASH_KEY_ENDING`. */
export function hashKeyOf(secret: string, ending: string | undefined): string {
  const names = (ending || 'none').split(',');
  if (!names.every((name) => ENDINGS.has(name))) {
    throw new Error(`${KEY_ENDING} must be none, LF or CRLF, or a list such as LF,LF.`);
  }
  const key = secret.replace(/(\r?\n)+$/, '');
  return key && key + names.map((name) => ENDINGS.get(name)).join('');
}
