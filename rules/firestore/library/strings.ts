import { RE2JS, RE2JSException } from 're2js';
import { bounded, builtin, checkWeight, fail, Failure } from './builtin.js';

const MAX_CACHED = 500;
const compiled = new Map<string, RE2JS>();

function regex(pattern: string): RE2JS {
  let result = compiled.get(pattern);
  if (result) return result;
  try {
    result = RE2JS.compile(pattern);
  } catch (error) {
    if (error instanceof RE2JSException) fail('the regular expression is not valid RE2');
    throw error;
  }
  if (compiled.size >= MAX_CACHED) compiled.clear();
  compiled.set(pattern, result);
  return result;
}

/** The text before, between and after the matches. */
function pieces(text: string, pattern: string): string[] {
  const matcher = regex(pattern).matcher(text);
  const result: string[] = [];
  let from = 0;
  while (matcher.find()) {
    result.push(text.slice(from, matcher.start()));
    from = matcher.end();
  }
  return [...result, text.slice(from)];
}

/** Empty parts at the end are dropped, but one part always stays. */
function split(text: string, pattern: string): string[] {
  const parts = pieces(text, pattern);
  while (parts.length > 1 && parts.at(-1) === '') parts.pop();
  return parts;
}

/** Removes spaces and the control characters below them, and no other white space. */
export function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charAt(start) <= ' ') start++;
  while (start < end && text.charAt(end - 1) <= ' ') end--;
  return text.slice(start, end);
}

/** In `substitute`, `$1` is the first group of the match, and a backslash escapes what follows. */
function replace(text: string, pattern: string, substitute: string): string {
  const matcher = regex(pattern).matcher(text);
  const groups = matcher.groupCount();
  const expand = (_: string, escaped?: string, digits = ''): string => {
    if (escaped !== undefined) return escaped;
    let length = 1;
    while (length < digits.length && Number(digits.slice(0, length + 1)) <= groups) length++;
    const group = Number(digits.slice(0, length));
    if (group > groups) fail('the replacement names a group that the pattern does not have');
    return (matcher.group(group) ?? '') + digits.slice(length);
  };
  let [result, from] = ['', 0];
  while (matcher.find()) {
    checkWeight(result.length + substitute.split('$').length * (matcher.end() - matcher.start()));
    result += text.slice(from, matcher.start()) + substitute.replace(/\\(.)|\$(\d+)/gs, expand);
    from = matcher.end();
  }
  return bounded(result + text.slice(from));
}

/** Half of a surrogate pair, as `'😀'[0]` gives, becomes a question mark. */
export function toUtf8(text: string): Uint8Array {
  return new TextEncoder().encode(text.replace(/\p{Surrogate}/gu, '?'));
}

export function join(parts: readonly string[], separator: string): string {
  checkWeight(parts.reduce((sum, part) => sum + part.length + separator.length, 0));
  return parts.join(separator);
}

/** Whether RE2 can compile a pattern. */
export function isRegex(pattern: string): boolean {
  try {
    return Boolean(regex(pattern));
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}

export const STRING_METHODS = {
  size: builtin('', (text: string) => BigInt(text.length)),
  lower: builtin('', (text: string) => text.replace(/[A-Z]+/g, (run) => run.toLowerCase())),
  upper: builtin('', (text: string) => text.replace(/[a-z]+/g, (run) => run.toUpperCase())),
  trim: builtin('', trim),
  toUtf8: builtin('', toUtf8),
  matches: builtin('string', (text: string, pattern: string) => regex(pattern).matches(text)),
  replace: builtin('string string', replace),
  split: builtin('string', split),
};

export const BYTES_METHODS = {
  size: builtin('', (bytes: Uint8Array) => BigInt(bytes.length)),
  toBase64: builtin('', (bytes: Uint8Array) =>
    Buffer.from(bytes).toString('base64').replaceAll('+', '-').replaceAll('/', '_'),
  ),
  toHexString: builtin('', (bytes: Uint8Array) => Buffer.from(bytes).toString('hex').toUpperCase()),
};
