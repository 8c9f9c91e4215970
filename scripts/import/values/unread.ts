/** Why a value was not read. The reason never holds the value. */
export class Unread {
  constructor(
    readonly reason: string,
    /** The value may be valid but ambiguous, so a `catch` in the schema must not replace it. */
    readonly ambiguous = false,
  ) {}
}

/** Full-width forms, the minus sign and every kind of space, as their plain counterparts. */
export function plain(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (it) => it.normalize('NFKC'))
    .replace(/\u2212/g, '-')
    .replace(/\s+/g, ' ')
    .trim();
}
