/** How Realtime Database rules say things. An error fails a whole rule, so nothing here can raise one. */
import {
  encodeKey,
  ESCAPED_FORM,
  KEY_ESCAPES,
  START_ESCAPE,
} from '../../../functions/toolkit/model/key.js';
import type { Pattern } from '../../../functions/toolkit/model/path.js';
import { childShape, type Shape } from '../../../functions/toolkit/model/shape.js';
import { isScalar, valuesOf } from '../admitted.js';
import { segmentsOf } from '../dialect.js';
import type { Dialect, Ref } from '../dialect.js';
import { and, literal, or } from '../expression.js';
import type { Expr } from '../expression.js';
import type { TreePosition, RuleTree } from './tree.js';

export function child(snapshot: string, name: string): string {
  return `${snapshot}.child(${literal(name)})`;
}

export function up(snapshot: string, levels: number): string {
  return snapshot + '.parent()'.repeat(levels);
}

function replaced(text: string, pairs: typeof KEY_ESCAPES): string {
  return text + pairs.map(([from, to]) => `.replace(${literal(from)}, ${literal(to)})`).join('');
}

/** `replace` takes no pattern here, so a slash, of which none is left, marks the text's start. */
export function key(text: string): string {
  const [start, escape] = START_ESCAPE;
  return replaced(`('/' + ${replaced(text, KEY_ESCAPES)})`, [
    [`/${start}`, escape],
    ['/', ''],
  ]);
}

/** Only `~` and a leading `__` can be stored here both escaped and as they are. */
function unescape(text: string): string {
  const [start, escape] = START_ESCAPE;
  return replaced(`('/' + ${text})`, [
    [`/${escape}`, start],
    ['/', ''],
    [encodeKey('~'), '~'],
  ]);
}

function isUnescaped(text: string): Expr {
  return or(
    `${text}.beginsWith('__')`,
    `!${text}.matches(/^${ESCAPED_FORM.replace('/', '\\/')}$/)`,
  );
}

function isOddSegment(text: string): Expr {
  return and(
    or(`${text}.contains('~')`, `${text}.beginsWith('__')`),
    `${text}.matches(/^[^.$#\\/\\[\\]]+$/)`,
  );
}

export function snapshotAt(
  root: string,
  pattern: Pattern,
  segment: (param: string) => string,
): string {
  return (
    root +
    segmentsOf(pattern, segment)
      .map((it) => `.child(${it})`)
      .join('')
  );
}

/** The paths of the scalars that a shape declares. Rules can compare nothing else. */
function scalarPaths(shape: Shape, path: string): string[] {
  if (isScalar(shape) || shape.admits === 'anything') return [path];
  if (shape.kind !== 'object') return [];
  return [...shape.fields].flatMap(([name, it]) =>
    scalarPaths(it, path ? `${path}/${name}` : name),
  );
}

function differs(before: Ref, after: Ref): Expr {
  const { shape, allow } = before.source;
  const changes = (allow.update.length > 0 ? scalarPaths(shape, '') : []).map((path) => {
    const [old, next] = [child(before.text, path), child(after.text, path)];
    return and(`!${next}.hasChildren()`, `${next}.val() !== ${old}.val()`);
  });
  return or(`!${before.text}.exists()`, ...changes);
}

function isMember({ source, text }: Ref, field: string, roles: readonly string[]): Expr {
  const values = valuesOf(childShape(source.shape.fields.get(field), '') as Shape);
  const hasRole = (seat: string): Expr =>
    roles.length > 0
      ? or(...roles.map((role) => `${seat}.val() === ${literal(role)}`))
      : and(`${seat}.exists()`, values?.includes(false) === false || `${seat}.val() !== false`);
  const escaped = `${child(text, field)}.child(${key('auth.uid')})`;
  return or(
    hasRole(escaped),
    and(
      isOddSegment('auth.uid'),
      isUnescaped('auth.uid'),
      `!${escaped}.exists()`,
      hasRole(`${child(text, field)}.child(auth.uid)`),
    ),
  );
}

/** The dialect of the rules at `node`, which lies at, above or below a position. */
export function dialectAt({ variables }: TreePosition, node: RuleTree): Dialect {
  const value = (record: Ref, field: string): string => `${child(record.text, field)}.val()`;
  return {
    database: 'realtime',
    equal: '===',
    unequal: '!==',
    signedIn: 'auth !== null',
    uid: 'auth.uid',
    param: (name) => variables.get(name) as string,
    claim: (name) => `auth.token${/^[A-Za-z_]\w*$/.test(name) ? `.${name}` : `[${literal(name)}]`}`,
    key,
    unescape,
    isUnescaped,
    isOddSegment,
    value,
    equals: (record, field, wanted) =>
      record.query
        ? and(`query.orderByChild === ${literal(field)}`, `query.equalTo === ${wanted}`)
        : `${value(record, field)} === ${wanted}`,
    hasText: (record, field) =>
      and(`${child(record.text, field)}.isString()`, `${value(record, field)} !== ''`),
    hasValue: ({ text }, field) =>
      and(`${child(text, field)}.exists()`, `!${child(text, field)}.hasChildren()`),
    isMember,
    guard: () => true,
    find(source, segment, when) {
      const root = when === 'before' ? 'root' : up('newData', node.path.length);
      const text = snapshotAt(root, source.pattern, segment);
      return { source, text, exists: `${text}.exists()` };
    },
    differs,
  };
}

export function withinLimit({ limit }: { readonly limit?: number }): Expr {
  const ends = ['query.limitToFirst', 'query.limitToLast'];
  return limit === undefined || or(...ends.map((it) => and(`${it} !== null`, `${it} <= ${limit}`)));
}
