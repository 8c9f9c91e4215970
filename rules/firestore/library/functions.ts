import { createHash } from 'node:crypto';
import { LatLng, type Value } from '../value.js';
import { builtin, fail, invoke, type Builtin } from './builtin.js';
import { CONVERSIONS, truncate } from './conversions.js';
import { parsePath } from './paths.js';
import { toUtf8 } from './strings.js';
import { TIME_FUNCTIONS } from './time.js';

type Numeric = bigint | number;

/** The functions that read a document, and the state that each sees. */
export const LOOKUPS: ReadonlyMap<string, 'before' | 'after'> = new Map([
  ['get', 'before'],
  ['exists', 'before'],
  ['getAfter', 'after'],
  ['existsAfter', 'after'],
]);

export const NAMESPACES: ReadonlySet<string> = new Set([
  'duration',
  'hashing',
  'latlng',
  'math',
  'timestamp',
]);

const hashing = (digest: (bytes: Buffer) => Buffer): Builtin =>
  builtin(
    'string|bytes',
    (input: string | Uint8Array) =>
      new Uint8Array(digest(Buffer.from(typeof input === 'string' ? toUtf8(input) : input))),
  );

/** The checksum's lowest byte comes first. */
const crc = (polynomial: number): Builtin =>
  hashing((bytes) => {
    let sum = ~0;
    for (const byte of bytes) {
      sum ^= byte;
      for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? polynomial : 0);
    }
    const digest = Buffer.alloc(4);
    digest.writeInt32LE(~sum);
    return digest;
  });

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    ...TIME_FUNCTIONS,
    debug: builtin('any', (value: Value) => value),
    ...CONVERSIONS,
    path: builtin('string', parsePath),
    'math.abs': builtin('number', (value: Numeric) =>
      typeof value === 'number' ? Math.abs(value) : BigInt.asIntN(64, value < 0 ? -value : value),
    ),
    'math.ceil': builtin('number', (value: Numeric) => Math.ceil(Number(value))),
    'math.floor': builtin('number', (value: Numeric) => Math.floor(Number(value))),
    'math.round': builtin('number', (value: Numeric) => truncate(Math.round(Number(value)))),
    'math.isNaN': builtin('number', (value: Numeric) => Number.isNaN(value)),
    'math.pow': builtin('number number', (a: Numeric, b: Numeric) => Number(a) ** Number(b)),
    'math.sqrt': builtin('number', (value: Numeric) => Math.sqrt(Number(value))),
    'latlng.value': builtin('number number', (latitude: Numeric, longitude: Numeric) =>
      Math.abs(Number(latitude)) <= 90 && Math.abs(Number(longitude)) <= 180
        ? new LatLng(Number(latitude), Number(longitude))
        : fail('the point is not on the globe'),
    ),
    'hashing.crc32': crc(0xedb88320),
    'hashing.crc32c': crc(0x82f63b78),
    'hashing.md5': hashing((bytes) => createHash('md5').update(bytes).digest()),
    'hashing.sha256': hashing((bytes) => createHash('sha256').update(bytes).digest()),
  }),
);

export function callFunction(name: string, args: Value[]): Value {
  return invoke(name, FUNCTIONS.get(name) ?? fail(`unknown function ${name}()`), args);
}
