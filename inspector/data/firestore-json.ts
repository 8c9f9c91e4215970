/**
 * Firestore's REST values as JSON that a person can edit, and back without loss. The tags are those
 * of `firebreak explain`, such as `{"$timestamp": ...}`. `$map` wraps a map that looks like a tag.
 */
import { isObject } from '../../rules/firestore/json.js';
import { InspectorError } from '../http.js';

/** A value in its REST form. Google's emulator leaves out what is empty or zero. */
interface RestValue {
  readonly stringValue?: string;
  readonly booleanValue?: boolean;
  readonly integerValue?: string;
  readonly doubleValue?: number | string;
  readonly timestampValue?: string;
  readonly bytesValue?: string;
  readonly referenceValue?: string;
  readonly geoPointValue?: { latitude?: number; longitude?: number };
  readonly arrayValue?: { values?: readonly RestValue[] };
  readonly mapValue?: { fields?: RestFields };
}

/** The fields of a document in their REST form. */
export type RestFields = Readonly<Record<string, RestValue>>;

const TAG = /^\$(timestamp|float|int|bytes|reference|latlng|map)$/;

/** The tag of an object that has no other key. */
export function tagOf(json: object): string | undefined {
  const [key = '', ...others] = Object.keys(json);
  return others.length === 0 && TAG.test(key) ? key : undefined;
}

function mapValues<From>(object: Record<string, From>, map: (value: From) => unknown): object {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));
}

/** `documents` is the database's `projects/ID/databases/ID/documents`, which references leave out. */
export function fieldsToJson(fields: RestFields, documents: string): object {
  return mapValues(fields, (value) => toJson(value, documents));
}

function toJson(value: RestValue, documents: string): unknown {
  const { integerValue, doubleValue, referenceValue, geoPointValue: point } = value;
  if (integerValue !== undefined) {
    const number = Number(integerValue);
    return Number.isSafeInteger(number) ? number : { $int: integerValue };
  }
  if (doubleValue !== undefined) {
    if (Object.is(doubleValue, -0)) return { $float: '-0' };
    const plain = typeof doubleValue === 'number' && !Number.isInteger(doubleValue);
    return plain ? doubleValue : { $float: doubleValue };
  }
  if (value.timestampValue !== undefined) return { $timestamp: value.timestampValue };
  if (value.bytesValue !== undefined) return { $bytes: value.bytesValue };
  if (referenceValue?.startsWith(`${documents}/`)) {
    return { $reference: referenceValue.slice(documents.length + 1) };
  }
  if (referenceValue !== undefined) return { $reference: `/${referenceValue}` };
  if (point) return { $latlng: [point.latitude ?? 0, point.longitude ?? 0] };
  if (value.arrayValue) return (value.arrayValue.values ?? []).map((it) => toJson(it, documents));
  if (!value.mapValue) return value.stringValue ?? value.booleanValue ?? null;
  const map = fieldsToJson(value.mapValue.fields ?? {}, documents);
  return tagOf(map) ? { $map: map } : map;
}

/** The reverse of `fieldsToJson`. Firestore itself checks what a tag holds. */
export function fieldsFromJson(json: unknown, documents: string): object {
  if (isObject(json)) return mapValues(json, (value) => fromJson(value, documents));
  throw new InspectorError('A document or a map must be a JSON object, such as {"title": "Hi"}.');
}

function fromJson(json: unknown, documents: string): object {
  if (typeof json === 'string') return { stringValue: json };
  if (typeof json === 'boolean') return { booleanValue: json };
  if (Number.isSafeInteger(json)) return { integerValue: String(json) };
  if (typeof json === 'number') {
    if (!Number.isInteger(json)) return { doubleValue: json };
    throw new InspectorError('Write a number this large as {"$int": "…"} or {"$float": …}.');
  }
  if (Array.isArray(json)) {
    return { arrayValue: { values: json.map((item) => fromJson(item, documents)) } };
  }
  if (!isObject(json)) return { nullValue: null };
  const [content] = Object.values(json);
  switch (tagOf(json)) {
    case '$int':
      return { integerValue: content };
    case '$float':
      return { doubleValue: content };
    case '$timestamp':
      return { timestampValue: content };
    case '$bytes':
      return { bytesValue: content };
    case '$reference': {
      const path = String(content);
      return { referenceValue: path.startsWith('/') ? path.slice(1) : `${documents}/${path}` };
    }
    case '$latlng':
      if (!Array.isArray(content) || content.length !== 2) {
        throw new InspectorError('$latlng takes [latitude, longitude].');
      }
      return { geoPointValue: { latitude: content[0], longitude: content[1] } };
    case '$map':
      return { mapValue: { fields: fieldsFromJson(content, documents) } };
    default:
      return { mapValue: { fields: fieldsFromJson(json, documents) } };
  }
}
