import { readTime } from '../read-time.js';
import { RequestError } from '../request-error.js';
import { LatLng, Path, Timestamp, type Fields, type Value } from './value.js';

const MAX_DEPTH = 20;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

type Tagged = (tag: string, content: unknown, where: string) => Value | undefined;

function convert(json: unknown, where: string, depth: number, tagged?: Tagged): Value {
  if (typeof json === 'number') return Number.isSafeInteger(json) ? BigInt(json) : json;
  if (typeof json === 'string' || typeof json === 'boolean') return json;
  if (typeof json !== 'object' || json === null) return null;
  const entries = Object.entries(json).filter(([, item]) => item !== undefined);
  const [only] = entries.length === 1 ? entries : [];
  const special = only && tagged?.(only[0], only[1], where);
  if (special !== undefined) return special;
  if (tagged && depth > MAX_DEPTH) {
    throw new RequestError(`${where} is nested more than ${MAX_DEPTH} levels deep.`);
  }
  const converted = entries.map(
    ([key, item]) => [key, convert(item, `${where}.${key}`, depth + 1, tagged)] as const,
  );
  return Array.isArray(json) ? converted.map(([, item]) => item) : new Map(converted);
}

/** Plain JSON, in which a whole number is an int. */
export function fromClaims(json: unknown): Value {
  return convert(json, 'auth', 0);
}

/** ISO 8601 with up to nine decimals, or milliseconds since the epoch. */
export function parseTime(time: unknown): Timestamp | undefined {
  const nanos = readTime(time);
  return nanos === undefined ? undefined : new Timestamp(nanos);
}

export function referenceTo(path: string): Path {
  return new Path(['databases', '(default)', 'documents', ...path.split('/').filter(Boolean)]);
}

type Reader = (content: unknown, now: Timestamp) => Value | false | undefined;

const TAGS = new Map<string, readonly [string, Reader]>(
  Object.entries({
    $timestamp: ['an ISO 8601 time, or milliseconds since the epoch', parseTime],
    $serverTimestamp: ['true', (content, now) => content === true && now],
    $float: [
      'a number, "NaN", "Infinity" or "-Infinity"',
      (content) =>
        (typeof content === 'number' || /^(NaN|-?Infinity)$/.test(String(content))) &&
        Number(content),
    ],
    $int: [
      'a 64-bit integer in a string',
      (content) =>
        typeof content === 'string' &&
        /^-?\d{1,19}$/.test(content) &&
        BigInt.asIntN(64, BigInt(content)) === BigInt(content) &&
        BigInt(content),
    ],
    $bytes: [
      'a base64 string',
      (content) =>
        typeof content === 'string' &&
        /^[\w+/-]*={0,2}$/.test(content) &&
        new Uint8Array(Buffer.from(content, 'base64')),
    ],
    $reference: [
      'the path of a document',
      (content) => typeof content === 'string' && referenceTo(content),
    ],
    $latlng: [
      '[latitude, longitude]',
      (content) =>
        Array.isArray(content) &&
        content.length === 2 &&
        content.every(Number.isFinite) &&
        new LatLng(content[0] as number, content[1] as number),
    ],
  } satisfies Record<string, readonly [string, Reader]>),
);

/** JSON in which an object such as `{"$timestamp": ...}` spells a type that JSON lacks. */
export function fromJson(json: unknown, where: string, now: Timestamp): Value {
  return convert(json, where, 0, (tag, content, place) => {
    const [wanted, read] = TAGS.get(tag) ?? [];
    if (!read) return undefined;
    const value = read(content, now);
    if (value !== false && value !== undefined) return value;
    throw new RequestError(`${place}: ${tag} takes ${wanted}.`);
  });
}

export function documentFromJson(json: unknown, where: string, now: Timestamp): Fields {
  const fields = fromJson(json, where, now);
  if (fields instanceof Map) return fields;
  throw new RequestError(`${where} must be an object that holds the fields of a document.`);
}
