/** A schema as `.validate` rules. These never see a null, so a parent checks what is required. */
import { mapKeysOf } from '../../../functions/toolkit/model/spellings.js';
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import { admit, isPlainKey, mayBeAbsent, numberBounds, requiredFields } from '../admitted.js';
import { valuesOf, type Option, type OptionOf, type Site } from '../admitted.js';
import { CATCHALL, catchallOf } from '../catchall.js';
import { and, listOf, literal, or, type Expr } from '../expression.js';
import { translateRegex } from '../regex.js';
import { child } from './dialect.js';
import type { RuleTree } from './tree.js';

type Container = OptionOf<'object' | 'map' | 'list'>;

const MAX_DATE = 8_640_000_000_000_000;
/** Up to this length, a list is read back as one whatever its gaps. */
const MAX_SPARSE = 1000;
const MAX_NAMED_INDEXES = 20;

export function isContainer(option: Option): option is Container {
  return ['object', 'map', 'list'].includes(option.kind);
}

/**
 * zod counts code points, and rules count UTF-16 units. So `max` is stricter than the schema, which
 * is safer than admitting a violation, and `min` is weaker unless the text is ASCII.
 */
function text(option: OptionOf<'string'>, at: string, site: Site): Expr {
  const { min = 0, max, cap } = option;
  const length = `${at}.val().length`;
  const translations = option.patterns.map((it) => translateRegex('realtime', it));
  const ascii = translations.some((it) => it?.ascii);
  if (translations.some((it) => !it?.exact)) site.defer('pattern');
  if (!ascii && min > 1) site.defer('min length, of text with emoji');
  return and(
    `${at}.isString()`,
    min === 0 || `${length} >= ${min}`,
    max === undefined || `${length} <= ${max}`,
    cap === undefined || `${length} <= ${cap}`,
    ...translations.map((it) => !it || `${at}.val().matches(/${it.source}/)`),
  );
}

function hasChildren(at: string, names: readonly string[]): Expr {
  return `${at}.hasChildren(${names.length > 0 ? listOf(names) : ''})`;
}

/** What can be said of a value without rules on its children. */
export function fits(option: Option, at: string, site: Site): Expr {
  const value = `${at}.val()`;
  switch (option.kind) {
    case 'string':
      return text(option, at, site);
    case 'number':
      return and(
        `${at}.isNumber()`,
        !option.integer || `${value} % 1 === 0`,
        ...numberBounds(option, value, site),
      );
    case 'date':
      return and(
        `${at}.isNumber()`,
        option.serverTime !== undefined ||
          and(`${value} >= -${MAX_DATE}`, `${value} <= ${MAX_DATE}`),
      );
    case 'boolean':
      return `${at}.isBoolean()`;
    case 'enum':
      return or(...option.values.map((it) => `${value} === ${literal(it)}`));
    case 'object':
      return hasChildren(at, requiredFields('realtime', option.fields));
    case 'map':
      return hasChildren(at, []);
    case 'list': {
      const { min = 0, element } = option;
      const named = min > 1 && min <= MAX_NAMED_INDEXES && !mayBeAbsent('realtime', element);
      if (min > 1 && !named) site.defer('min length');
      return hasChildren(at, named ? Array.from({ length: min }, (_, it) => String(it)) : []);
    }
    default:
      return (
        option.cap === undefined || or(`!${at}.isString()`, `${value}.length <= ${option.cap}`)
      );
  }
}

/** One of several objects in a union. Its fields are checked from here, since they differ by option. */
function variant(option: OptionOf<'object'>, all: readonly string[], site: Site): Expr {
  const fields = [...option.fields].map(([name, shape]) => {
    const at = child('newData', name);
    const { options, site: inner } = admit(shape, site.child(name));
    if (options.some(isContainer)) inner.defer('its content, inside a union');
    const absent = mayBeAbsent('realtime', shape) && `!${at}.exists()`;
    return or(absent, ...options.map((it) => fits(it, at, inner)));
  });
  const foreign = option.open ? [] : all.filter((name) => !option.fields.has(name));
  return and(
    fits(option, 'newData', site),
    ...fields,
    ...foreign.map((name) => `!newData.hasChild(${literal(name)})`),
  );
}

function isIndex(key: string, max: number | undefined, site: Site): Expr {
  if (max === undefined || max > MAX_SPARSE) site.defer('no wide gaps between its indexes');
  const digits = String(max).length;
  return and(
    `${key}.matches(/^(0|[1-9][0-9]*)$/)`,
    max === undefined ||
      or(
        digits > 1 && `${key}.length < ${digits}`,
        and(`${key}.length === ${digits}`, `${key} < '${max}'`),
      ),
  );
}

function isKey(key: string, shape: Shape, site: Site): Expr {
  const values = valuesOf(shape);
  const keys = values?.flatMap((it) => mapKeysOf('realtime', String(it)));
  if (keys) return or(...keys.map((it) => `${key} === ${literal(it)}`));
  return isPlainKey(shape) || site.defer('each key');
}

function validateChildren(node: RuleTree, option: Container, site: Site): void {
  if (option.kind === 'object') {
    for (const [name, shape] of option.fields) validate(node.child(name), shape, site.child(name));
    if (!option.open) node.wildcard('other').validate = false;
    return;
  }
  const each = node.wildcard(option.kind === 'map' ? 'key' : 'index');
  validate(each, option.kind === 'map' ? option.value : option.element, site.child('*'));
  each.validate = and(
    option.kind === 'map' ? isKey(each.key, option.key, site) : isIndex(each.key, option.max, site),
    each.validate,
  );
}

/** Sets the rules at and below `node` that hold a value to `shape`. */
export function validate(node: RuleTree, shape: Shape, outer: Site): void {
  const catchall = shape.admits === 'declared' ? catchallOf(shape) : undefined;
  const unchecked = shape.unchecked.filter((it) => it !== CATCHALL || !catchall);
  const { options, site } = admit({ ...shape, unchecked }, outer);
  if (catchall) validate(node.wildcard('other'), catchall, site.child('*'));
  const containers = options.filter(isContainer);
  const objects = containers.filter((it) => it.kind === 'object');
  const names = [...new Set(objects.flatMap(({ fields }) => [...fields.keys()]))];
  const [only] = containers;
  const several = containers.length > 1;
  const checks = options.map((it) =>
    several && it.kind === 'object' ? variant(it, names, site) : fits(it, 'newData', site),
  );
  // Redaction changes the stored text, which a client must be able to write back as it is.
  const kept =
    shape.privacy?.policy === 'redact' && and('newData.isString()', 'newData.val() === data.val()');
  node.validate = or(...checks, kept);

  if (!only || options.some(({ kind }) => kind === 'any')) return;
  if (!several) validateChildren(node, only, site);
  else if (objects.length < containers.length) site.defer('its content, inside a union');
  else if (objects.every(({ open }) => !open)) {
    for (const name of names) node.child(name);
    node.wildcard('other').validate = false;
  }
}
