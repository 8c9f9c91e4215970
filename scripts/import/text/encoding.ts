/** Tells a file's encoding from its bytes, or says why it cannot. */
import iconv from 'iconv-lite';
import { UsageError } from '../../usage-error.js';

export type Bytes = () => Iterable<Buffer>;

/** UTF-32 comes first, since its mark starts with that of UTF-16. */
const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
] as const;

const NOT_TEXT = [
  ['504b0304', 'a workbook or a ZIP archive. Save the sheet as CSV, or unpack it'],
  ['d0cf11e0', 'a workbook. Save the sheet as CSV'],
  ['1f8b', 'compressed with gzip. Unpack it'],
] as const;

const RARE = String.raw`[^\0-\x7f\u00a0«»‘’“”„–—…•€]`;
/** What other code pages look like as Windows-1252: runs of accents, or signs within words. */
const NOT_WESTERN = new RegExp(
  String.raw`\ufffd|${RARE}{4}|(?:${RARE}[@-~]?){7}|\p{L}[£¥³¹¼¾¿±¶ƒ†‡ˆ‰˜]\p{Ll}`,
  'u',
);
/** Western text in UTF-8. The same bytes make no sense as Windows-1252. */
const WESTERN_UTF8 = /[\u00a0-\u017f\u2010-\u20ac]/;
const KANA = /[\u3041-\u30ff]{2}|[\uff66-\uff9f]{3}/;
/** Full-width characters that touch no Latin letter. */
const JAPANESE_WORD =
  /(?<![a-z\u3000-\u9fff\uff01-\uff5e])[\u3000-\u9fff\uff01-\uff5e]{1,64}(?![a-z\u3000-\u9fff\uff01-\uff5e])/gi;

export function* decoded(bytes: Bytes, encoding: string): Generator<string> {
  const decoder = iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
  for (const chunk of bytes()) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}

export function isUtf8(bytes: Bytes): boolean {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const chunk of bytes()) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** The encoding that the first bytes declare, by a mark or by the zeros of UTF-16. */
export function declaredEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const other = NOT_TEXT.find(([magic]) => start.startsWith(magic));
  if (other) throw new UsageError(`It is ${other[1]}.`);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = head.subarray(0, 1024);
  const [even = 0, odd = 0] = [0, 1].map(
    (side) => sample.filter((byte, index) => byte === 0 && index % 2 === side).length,
  );
  if (Math.abs(even - odd) <= sample.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/**
 * Whether the bytes are valid Shift-JIS, with a Japanese word in them. `O’Brien` in Windows-1252 is
 * valid too, but gives a single kanji between Latin letters.
 */
function readsAsJapanese(bytes: Bytes): boolean {
  // Kana and the common kanji start with a byte that is rarely a letter in Windows-1252.
  const isCommon = (character: string): boolean =>
    (iconv.encode(character, 'shift_jis')[0] ?? 0) <= 0x9f;
  let found = false;
  for (const text of decoded(bytes, 'shift_jis')) {
    if (text.includes('\ufffd')) return false;
    found ||=
      KANA.test(text) || (text.match(JAPANESE_WORD) ?? []).some((word) => [...word].some(isCommon));
  }
  return found;
}

/** For a file that is not valid UTF-8: UTF-8 with a few stray bytes, or else Windows-1252. */
export function likelyEncoding(bytes: Bytes): 'utf-8' | 'windows-1252' {
  let balance = 0;
  let mixed = false;
  for (const text of decoded(bytes, 'utf-8')) {
    for (const [found] of text.matchAll(/[^\0-\x7f]/gu)) balance += found === '\ufffd' ? -1 : 1;
    mixed ||= WESTERN_UTF8.test(text);
  }
  if (balance > 0) return 'utf-8';
  const foreign = mixed || readsAsJapanese(bytes);
  for (const text of decoded(bytes, 'windows-1252')) {
    if (!foreign && !NOT_WESTERN.test(text)) continue;
    throw new UsageError(
      'It is neither UTF-8 throughout nor Western text in Windows-1252. Name its encoding with ' +
        '--encoding, such as windows-1250, windows-1251, shift_jis or utf-8.',
    );
  }
  return 'windows-1252';
}
