/**
 * The JSON that Firestore's own types become in exports: by `JSON.stringify` in the Admin and web
 * SDKs, by the REST API, and by the usual export tools.
 */
import { get, isData, mapValues } from '../../../functions/toolkit/derive/values.js';
import type { Data } from '../../../functions/toolkit/derive/values.js';

type Typed =
  | { readonly kind: 'date'; readonly value: { seconds: number; nanoseconds: number } }
  | { readonly kind: 'geoPoint'; readonly value: { latitude: number; longitude: number } }
  | { readonly kind: 'reference'; readonly value: string }
  | { readonly kind: 'bytes'; readonly value: Buffer }
  | { readonly kind: 'vector'; readonly value: number[] };

/**
 * A value of one of Firestore's types. It is `marked` if its form can be nothing else, unlike
 * `{ seconds, nanoseconds }`, which could be an ordinary object.
 */
export type Exported = Typed & { readonly marked: boolean };

const SECONDS = { min: -62_135_596_800, max: 253_402_300_799 };
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;
const BASE64 = /^[\w+/-]*={0,2}$/;
const RESOURCE_NAME = /^projects\/[^/]+\/databases\/[^/]+\/documents\//;

/** In a CSV cell, and in the REST API, a number is a text. */
function numberOf(json: unknown): number {
  if (typeof json === 'string' && /^-?\d+(?:\.\d+)?$/.test(json)) return Number(json);
  return typeof json === 'number' ? json : NaN;
}

function date(givenSeconds: unknown, givenNanoseconds: unknown = 0): Typed | undefined {
  const [seconds, nanoseconds] = [numberOf(givenSeconds), numberOf(givenNanoseconds)];
  const exists = Number.isInteger(seconds) && seconds >= SECONDS.min && seconds <= SECONDS.max;
  if (!exists || !Number.isInteger(nanoseconds) || nanoseconds < 0 || nanoseconds >= 1e9)
    return undefined;
  return { kind: 'date', value: { seconds, nanoseconds } };
}

function isoDate(json: unknown): Typed | undefined {
  const [, day = '', time, fraction = '', zone] =
    ISO_TIME.exec(typeof json === 'string' ? json : '') ?? [];
  // JavaScript would turn 30 February into a day in March.
  if (!new Date(day).toJSON()?.startsWith(day)) return undefined;
  return date(Date.parse(`${day}${time}${zone}`) / 1000, fraction.padEnd(9, '0'));
}

function point(givenLatitude: unknown, givenLongitude: unknown): Typed | undefined {
  const [latitude, longitude] = [numberOf(givenLatitude), numberOf(givenLongitude)];
  const exists = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180;
  return exists ? { kind: 'geoPoint', value: { latitude, longitude } } : undefined;
}

/** A document's path without the `projects/…/documents/` that the REST API puts before it. */
export function documentPath(name: string): string {
  return name.replace(RESOURCE_NAME, '');
}

function reference(path: unknown): Typed | undefined {
  const text = Array.isArray(path) ? path.join('/') : path;
  return typeof text === 'string' ? { kind: 'reference', value: documentPath(text) } : undefined;
}

function bytes(json: unknown): Typed | undefined {
  if (typeof json === 'string' && BASE64.test(json))
    return { kind: 'bytes', value: Buffer.from(json, 'base64') };
  const valid = Array.isArray(json) && json.every((byte) => byte === (byte & 255));
  return valid ? { kind: 'bytes', value: Buffer.from(json) } : undefined;
}

function vector(json: unknown): Typed | undefined {
  const valid = Array.isArray(json) && json.every((it) => typeof it === 'number');
  return valid ? { kind: 'vector', value: json } : undefined;
}

/** `{ __datatype__: 'timestamp', value }`, and the same with `type`. */
function named(name: unknown, value: unknown): Typed | undefined {
  switch (typeof name === 'string' && name.toLowerCase()) {
    case 'timestamp':
      return (
        isoDate(value) ??
        date(
          get(value, '_seconds') ?? get(value, 'seconds'),
          get(value, '_nanoseconds') ?? get(value, 'nanoseconds'),
        )
      );
    case 'geopoint':
      return point(
        get(value, '_latitude') ?? get(value, 'latitude'),
        get(value, '_longitude') ?? get(value, 'longitude'),
      );
    case 'documentreference':
    case 'reference':
      return reference(value);
    default:
      return undefined;
  }
}

type Forms = ReadonlyMap<string, (json: Data) => Typed | undefined>;

/** By the keys of the object, in sorted order. */
const MARKED: Forms = new Map(
  Object.entries<(json: Data) => Typed | undefined>({
    // The Admin SDK
    '_nanoseconds _seconds': (it) => date(it._seconds, it._nanoseconds),
    '_latitude _longitude': (it) => point(it._latitude, it._longitude),
    '_converter _firestore _path': (it) => reference(get(it._path, 'segments')),
    '_firestore _path': (it) => reference(get(it._path, 'segments')),
    _path: (it) => reference(get(it._path, 'segments')),
    _values: (it) => vector(it._values),
    'data type': (it) => (it.type === 'Buffer' ? bytes(it.data) : undefined),
    // The web SDK
    'nanoseconds seconds type': (it) =>
      it.type === 'firestore/timestamp/1.0' ? date(it.seconds, it.nanoseconds) : undefined,
    'latitude longitude type': (it) =>
      it.type === 'firestore/geoPoint/1.0' ? point(it.latitude, it.longitude) : undefined,
    'referencePath type': (it) =>
      it.type === 'firestore/documentReference/1.0' ? reference(it.referencePath) : undefined,
    'bytes type': (it) => (it.type === 'firestore/bytes/1.0' ? bytes(it.bytes) : undefined),
    'type vectorValues': (it) =>
      it.type === 'firestore/vectorValue/1.0' ? vector(it.vectorValues) : undefined,
    // The REST API, which leaves out a coordinate that is 0
    timestampValue: (it) => isoDate(it.timestampValue),
    geoPointValue: ({ geoPointValue: it }) =>
      isData(it) ? point(it.latitude ?? 0, it.longitude ?? 0) : undefined,
    referenceValue: (it) => reference(it.referenceValue),
    bytesValue: (it) => bytes(it.bytesValue),
    '__type__ value': (it) => (it.__type__ === '__vector__' ? vector(it.value) : undefined),
    // Export tools
    '__datatype__ value': (it) => named(it.__datatype__, it.value),
    __time__: (it) => isoDate(it.__time__),
    '__lat__ __lon__': (it) => point(it.__lat__, it.__lon__),
    __ref__: (it) => reference(it.__ref__),
  }),
);

const UNMARKED: Forms = new Map(
  Object.entries<(json: Data) => Typed | undefined>({
    'nanoseconds seconds': (it) => date(it.seconds, it.nanoseconds),
    'nanos seconds': (it) => date(it.seconds, it.nanos),
    seconds: (it) => date(it.seconds),
    _seconds: (it) => date(it._seconds),
    $date: (it) => isoDate(it.$date),
    'lat lng': (it) => point(it.lat, it.lng),
    'lat lon': (it) => point(it.lat, it.lon),
    '_lat _long': (it) => point(it._lat, it._long),
    path: (it) => reference(it.path),
    'id path': (it) => reference(it.path),
    'type value': (it) => named(it.type, it.value),
  }),
);

const MAX_KEYS = 3;

/** The Firestore value that an object stands for, if it has one of the known forms. */
export function readExported(json: Data): Exported | undefined {
  const keys = Object.keys(json);
  if (keys.length > MAX_KEYS) return undefined;
  const form = keys.sort().join(' ');
  const typed = (MARKED.get(form) ?? UNMARKED.get(form))?.(json);
  return typed && { ...typed, marked: MARKED.has(form) };
}

/**
 * A value of the REST API without its wrappers, such as `{ stringValue }` and `{ mapValue }`. Those
 * of Firestore's own types stay, for `readExported`. Anything else passes as it is.
 */
export function withoutRestWrappers(json: unknown): unknown {
  const [only, ...more] = isData(json) ? Object.entries(json) : [];
  if (!only || more.length > 0) return json;
  const [wrapper, value] = only;
  switch (wrapper) {
    case 'nullValue':
      return null;
    case 'stringValue':
    case 'booleanValue':
      return value;
    case 'doubleValue':
      return /^(?:NaN|-?Infinity)$/.test(String(value)) ? Number(value) : value;
    case 'integerValue':
      return Number.isSafeInteger(numberOf(value)) ? numberOf(value) : value;
    case 'arrayValue': {
      const values = get(value, 'values') ?? [];
      return isData(value) && Array.isArray(values) ? values.map(withoutRestWrappers) : json;
    }
    case 'mapValue': {
      const fields = get(value, 'fields') ?? {};
      return isData(value) && isData(fields) ? mapValues(fields, withoutRestWrappers) : json;
    }
    default:
      return json;
  }
}

/** The path and the fields of a whole document, as the REST API gives it. */
export function readRestDocument(json: unknown): { path: string; fields: Data } | undefined {
  const [name, fields] = [get(json, 'name'), get(json, 'fields')];
  if (typeof name !== 'string' || !RESOURCE_NAME.test(name) || !isData(fields)) return undefined;
  return { path: documentPath(name), fields: mapValues(fields, withoutRestWrappers) };
}
