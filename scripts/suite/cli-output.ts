import { stripVTControlCharacters } from 'node:util';

/** What one line of the Firebase CLI's output means to the suite. */
export type CliLine =
  | { readonly kind: 'ready' | 'loaded' | 'routine' }
  | { readonly kind: 'invoked'; readonly functionId: string }
  /** `log` is what a function printed or threw, and anything else that is not known to be routine. */
  | { readonly kind: 'log' | 'load-failed'; readonly text: string };

const ROUTINE = [
  /^\s*$/,
  /^(i|✔|\+) {2}(?!functions: Failed|Your function timed out)/,
  /^(⚠|!) {2}(functions: Your requested "node" version|emulators: The Emulator UI is not)/,
  /^(⚠|!) {2}(firestore|database): Env variable override detected/,
];

export function readCliLine(raw: string): CliLine {
  const text = stripVTControlCharacters(raw).replace(/[^\P{Cc}\t]/gu, '');
  // The SDK says this of each create and delete that arrives as JSON, as the embedded Firestore's do.
  if (text.endsWith('"Snapshot has no readTime. Using now()"}')) return { kind: 'routine' };
  if (text.startsWith('>  ')) return { kind: 'log', text: text.slice(3) };
  if (/^│.*All emulators ready/.test(text)) return { kind: 'ready' };
  const functionId = /^i {2}functions: Beginning execution of "(.+)"/.exec(text)?.[1];
  if (functionId) return { kind: 'invoked', functionId };
  if (/^\S {2}functions: Failed to load function definition/.test(text)) {
    return { kind: 'load-failed', text };
  }
  if (/^\S {2}functions(: Loaded functions|\[.+\]: .*function (initialized|ignored))/.test(text)) {
    return { kind: 'loaded' };
  }
  const overview = /^([┌│├└]| {2}(Emulator Hub|Other reserved ports)|Issues\? Report)/.test(text);
  return overview || ROUTINE.some((pattern) => pattern.test(text))
    ? { kind: 'routine' }
    : { kind: 'log', text };
}
