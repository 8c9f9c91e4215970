/** `path('/users/{uid}')` and its `bind({'uid': 'ann'})`. */
import { Path, PathTemplate, typeOf, type Fields, type Value } from '../value.js';
import { bounded, fail } from './builtin.js';
import { toText } from './conversions.js';

const VARIABLE = /^\{([A-Za-z_$][\w$]*)(?:=\*(\*)?)?\}$/;

/** A template if any segment is a `{variable}`, and otherwise a plain path. */
export function parsePath(text: string): Path {
  const segments = text
    .replace(/^\//, '')
    .split('/')
    .map((segment) => segment.trim());
  if (segments.includes('')) fail('the path has an empty segment');
  const names = segments
    .filter((segment) => segment.startsWith('{'))
    .map((segment) => VARIABLE.exec(segment)?.[1] ?? fail('a variable is written {name}'));
  if (new Set(names).size < names.length) fail('the path has one variable twice');
  return names.length > 0 ? new PathTemplate(segments) : new Path(segments.map(decodeSegment));
}

/** A segment that is written out is URL-decoded: `%20` and `+` are spaces. One in `$()` is not. */
export function decodeSegment(segment: string): string {
  if (/%(?![\da-f]{2})/i.test(segment)) fail('a % in a path must start an escape such as %20');
  return segment
    .replaceAll('+', ' ')
    .replace(/(%..)+/g, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** Fills in the variables of a template. A variable that is given no value is dropped. */
export function bind(path: Path, values: Fields): Path {
  const bound = new Map<string, Value>();
  const segments = path.segments.flatMap((segment) => {
    const [, name, recursive] = (path instanceof PathTemplate && VARIABLE.exec(segment)) || [];
    if (name === undefined)
      return [path instanceof PathTemplate ? decodeSegment(segment) : segment];
    const value = values.get(name);
    if (value === undefined) return [];
    bound.set(name, recursive ? value : toText(value));
    if (!recursive) return [toText(value)];
    return value instanceof Path ? value.segments : fail(`** takes a path, not ${typeOf(value)}`);
  });
  if (bound.size < values.size) fail('bind() names a variable that the path does not have');
  return path instanceof PathTemplate ? new Path(bounded(segments), bound) : path;
}
