/** The functions that generated rules share. Each is written out only if something calls it. */
import { ESCAPED_FORM, KEY_ESCAPES, START_ESCAPE } from '../../../functions/toolkit/model/key.js';
import { literal } from '../expression.js';

const DIFF = 'request.resource.data.diff(resource.data)';

const replacements = [...KEY_ESCAPES, [`^${START_ESCAPE[0]}`, START_ESCAPE[1]] as const].map(
  ([from, to]) => `\n  .replace(${literal(from.replace(/[.$[\]]/g, '\\$&'))}, ${literal(to)})`,
);

const reversals = [
  [START_ESCAPE[0], `^${START_ESCAPE[1]}`] as const,
  ...KEY_ESCAPES.toReversed(),
].map(([to, from]) => `\n  .replace(${literal(from)}, ${literal(to.replace('$', '\\$'))})`);

/** By signature: a comment, and what it returns. None calls another. */
const HELPERS: Readonly<Record<string, readonly [comment: string, body: string]>> = {
  'key(text)': ['A value as a path segment or a map key.', `text${replacements.join('')}`],
  'unescaped(text)': ['The value that a key stands for.', `text${reversals.join('')}`],
  'isUnescaped(text)': [
    'No value has this text as its escaped key, so as a key it stands only for itself.',
    `!text.matches(${literal(ESCAPED_FORM)})\n  || text.matches('__.*')`,
  ],
  'isOddId(text)': [
    'A valid document id as it is, although its escaped key differs.',
    `text.matches(${literal('[^/]*[~.$#\\[\\]][^/]*|__[^/]*')}) && !text.matches('[.][.]?|__.*__')`,
  ],
  'changed()': ['The fields that an update adds, changes or removes.', `${DIFF}.affectedKeys()`],
  'written()': [
    'The fields that an update adds or changes.',
    `${DIFF}.addedKeys()\n  .union(${DIFF}.changedKeys())`,
  ],
  'removed()': ['The fields that an update removes.', `${DIFF}.removedKeys()`],
  'isFinite(value)': [
    'A number, but not NaN or an infinity.',
    'value is number && value - value < 1',
  ],
  'isWhole(value)': [
    'A whole number, in either numeric type.',
    'value is int || (value is float && value == math.floor(value))',
  ],
  'atLeast(text, count)': [
    'Counts code points, as zod does.',
    "text.size() >= 2 * count || text.replace('(?s).', '_').size() >= count",
  ],
  'atMost(text, count)': [
    'Counts code points, as zod does.',
    "text.size() <= count\n  || (text.size() <= 2 * count && text.replace('(?s).', '_').size() <= count)",
  ],
  'addsKeys(before, after)': [
    'Every key of a map keeps its value.',
    'before == null\n  || (after is map && after.diff(before).unchangedKeys().size() == before.size())',
  ],
  'addsElements(before, after)': [
    'A list keeps its elements, in their places.',
    'before == null || before == []\n  || (after is list && after.size() >= before.size() && after[0:before.size()] == before)',
  ],
  'changesOnly(before, after, names)': [
    'An object, which may be absent, changes in these fields alone.',
    '(after == null ? {} : after).diff(before == null ? {} : before).affectedKeys().hasOnly(names)',
  ],
  'changesKey(before, after, own)': [
    'A map changes only in these spellings of one key, and ends up with at most one of them.',
    'after is map && after.diff(before == null ? {} : before).affectedKeys().hasOnly(own)\n  && after.keys().toSet().intersection(own.toSet()).size() < 2',
  ],
  'dropsKey(before, after, own)': [
    'A map loses these spellings of one key, and is otherwise the same.',
    'after is map && !after.keys().hasAny(own) && after.diff(before).affectedKeys().hasOnly(own)',
  ],
};

const nameOf = (signature: string): string => signature.slice(0, signature.indexOf('('));

export const HELPER_NAMES = Object.keys(HELPERS).map(nameOf);

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, '  ');
}

export function declare(signature: string, body: string): string {
  return `function ${signature} {\n${indent(`return ${body};`)}\n}`;
}

export function helpersFor(rules: string): string[] {
  return Object.entries(HELPERS)
    .filter(([signature]) => new RegExp(`(?<![\\w.])${nameOf(signature)}\\(`).test(rules))
    .map(([signature, [comment, body]]) => `// ${comment}\n${declare(signature, body)}`);
}
