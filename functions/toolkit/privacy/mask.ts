const DOTS = '•••';
const MASKED = /^(?:•••.{0,4}|.•••@[^@\s]+)$/su;
const EMAIL = /^(.)[^@\s]*(@[^@\s]+)$/su;
/** A shorter text would be mostly given away by its last four characters. */
const MIN_LENGTH_FOR_TAIL = 10;

/** Whether a value is one that `mask` gives. */
export function isMask(value: unknown): boolean {
  return typeof value === 'string' && MASKED.test(value.trim());
}

/** A hint of a value: an address's first letter and domain, or a number's last four characters. */
export function mask(value: unknown): string {
  if (typeof value !== 'string' && typeof value !== 'number') return DOTS;
  const text = String(value).trim();
  if (isMask(text)) return text;
  const email = EMAIL.exec(text);
  if (email) return `${email[1]}${DOTS}${email[2]}`;
  const characters = [...text.replace(/[\s().-]/g, '')];
  return DOTS + (characters.length < MIN_LENGTH_FOR_TAIL ? '' : characters.slice(-4).join(''));
}
