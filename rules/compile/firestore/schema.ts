/** A schema as a condition. Rules have no loops, so elements are checked only against listed values. */
import { takeSameValues } from '../../../functions/toolkit/model/merge-shapes.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { mapKeysOf } from '../../../functions/toolkit/model/spellings.js';
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import { admit, isPlainKey, numberBounds, requiredFields, Site, valuesOf } from '../admitted.js';
import type { Option, OptionOf } from '../admitted.js';
import { and, listOf, literal, or, render, type Expr } from '../expression.js';
import { translateRegex } from '../regex.js';
import { member } from './dialect.js';

const TYPES = {
  string: 'string',
  number: 'number',
  boolean: 'bool',
  date: 'timestamp',
  geoPoint: 'latlng',
  bytes: 'bytes',
  reference: 'path',
  object: 'map',
  map: 'map',
  list: 'list',
};

function text(
  { min = 0, max, cap, patterns }: OptionOf<'string'>,
  value: string,
  site: Site,
): Expr {
  const translations = patterns.map((it) => translateRegex('firestore', it));
  if (translations.some((it) => !it?.exact)) site.defer('pattern');
  return and(
    min === 0 || (min === 1 ? `${value} != ''` : `atLeast(${value}, ${min})`),
    max === undefined || `atMost(${value}, ${max})`,
    cap === undefined || `${value}.size() <= ${cap}`,
    ...translations.map((it) => !it || `${value}.matches(${literal(it.source)})`),
  );
}

function each(elements: string, shape: Shape, site: Site): Expr {
  const values = valuesOf(shape);
  const { nullable, options, site: inner } = admit(shape, site);
  if (values) return `${elements}.hasOnly(${listOf(nullable ? [...values, null] : values)})`;
  return options.some(({ kind }) => kind === 'any') || inner.defer('its type and checks');
}

function eachKey(value: string, key: Shape, site: Site): Expr {
  const keys = valuesOf(key)?.flatMap((it) => mapKeysOf('firestore', String(it)));
  if (keys) return `${value}.keys().hasOnly(${listOf(keys)})`;
  return isPlainKey(key) || site.defer('each key');
}

function object({ fields, open }: OptionOf<'object'>, value: string, site: Site): Expr {
  const required = requiredFields('firestore', fields);
  return and(
    required.length === 0 || `${value}.keys().hasAll(${listOf(required)})`,
    open || `${value}.keys().hasOnly(${listOf(fields.keys())})`,
    ...[...fields].map(([name, shape]) =>
      or(
        shape.optional && `!(${literal(name)} in ${value})`,
        fits(shape, member(value, name), site.child(name)),
      ),
    ),
  );
}

function hasType(option: Option, value: string): Expr {
  if (option.kind === 'enum')
    return option.values.length > 0 && `${value} in ${listOf(option.values)}`;
  return option.kind === 'any' || `${value} is ${TYPES[option.kind]}`;
}

function fitsOption(option: Option, value: string, site: Site): Expr {
  const type = hasType(option, value);
  switch (option.kind) {
    case 'string':
      return and(type, text(option, value, site));
    case 'number':
      return and(
        `${option.integer ? 'isWhole' : 'isFinite'}(${value})`,
        ...numberBounds(option, value, site),
      );
    case 'object':
      return and(type, object(option, value, site));
    case 'map':
      return and(
        type,
        eachKey(value, option.key, site),
        each(`${value}.values()`, option.value, site.child('*')),
      );
    case 'list':
      return and(
        type,
        !option.min || `${value}.size() >= ${option.min}`,
        option.max === undefined || `${value}.size() <= ${option.max}`,
        each(value, option.element, site.child('*')),
      );
    case 'any':
      return (
        option.cap === undefined || or(`!(${value} is string)`, `${value}.size() <= ${option.cap}`)
      );
    default:
      return type;
  }
}

function anyOption(shape: Shape, value: string, site: Site, check: typeof fitsOption): Expr {
  const { nullable, options, site: inner } = admit(shape, site);
  const anything = options.some(({ kind }) => kind === 'any');
  return or(
    nullable && !anything && `${value} == null`,
    ...options.map((it) => check(it, value, inner)),
  );
}

export function fits(shape: Shape, value: string, site: Site): Expr {
  return anyOption(shape, value, site, fitsOption);
}

/** The cheapest check of a field, for a schema too large to be checked in full. */
export function fitsType(shape: Shape, value: string, site: Site): Expr {
  const type = anyOption(shape, value, site, hasType);
  if (render(type) !== render(fits(shape, value, new Site([])))) {
    site.within(shape).defer('all but its type, to stay within the limit on expressions');
  }
  return type;
}

/**
 * The record in `data` is one variant of its union. Each field is also checked by itself, against what
 * any variant allows, so this says only how a variant is stricter than that.
 */
export function isOneVariant(
  { shape: merged, variants }: Source,
  { derived, lean }: Record<'derived' | 'lean', readonly string[]>,
  site: Site,
): Expr {
  if (variants.length < 2) return true;
  const requiredOfAll = requiredFields('firestore', merged.fields);
  const checks = variants.map(({ shape: { fields, open }, discriminators }) => {
    const stricter = (name: string): Expr => {
      const field = fields.get(name) as Shape;
      if (derived.includes(name) || takeSameValues(field, merged.fields.get(name) as Shape))
        return true;
      const check = lean.includes(name) ? fitsType : fits;
      const absent = field.optional && `!(${literal(name)} in data)`;
      return or(absent, check(field, member('data', name), site.child(name)));
    };
    const required = requiredFields('firestore', fields).filter(
      (it) => !requiredOfAll.includes(it),
    );
    const own = new Set([...fields.keys(), ...derived]);
    const foreign = [...merged.fields.keys()].filter((name) => !own.has(name));
    return and(
      ...discriminators.map(stricter),
      required.length === 0 || `data.keys().hasAll(${listOf(required)})`,
      open || foreign.length === 0 || `!data.keys().hasAny(${listOf(foreign)})`,
      open || !merged.open || `data.keys().hasOnly(${listOf(own)})`,
      ...[...fields.keys()].map(stricter),
    );
  });
  return or(...checks);
}
