import { typeOf, type LatLng, type Value } from '../value.js';
import { builtin, fail, invoke, type Builtin } from './builtin.js';
import { DIFF_METHODS, LIST_METHODS, MAP_METHODS, SET_METHODS } from './collections.js';
import { CONSTRAINT_METHODS } from './constraints.js';
import { bind } from './paths.js';
import { BYTES_METHODS, STRING_METHODS } from './strings.js';
import { DURATION_METHODS, TIMESTAMP_METHODS } from './time.js';

const EARTH_RADIUS_METRES = 6_371_009;

function distance(a: LatLng, b: LatLng): number {
  const radians = (degrees: number): number => (degrees * Math.PI) / 180;
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const parallels = Math.cos(radians(a.latitude)) * Math.cos(radians(b.latitude));
  const arc = haversine(b.latitude - a.latitude) + parallels * haversine(b.longitude - a.longitude);
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.sqrt(Math.min(1, arc)));
}

const TABLES: Record<string, Record<string, Builtin>> = {
  string: STRING_METHODS,
  bytes: BYTES_METHODS,
  list: LIST_METHODS,
  set: SET_METHODS,
  map: MAP_METHODS,
  map_diff: DIFF_METHODS,
  constraint: CONSTRAINT_METHODS,
  timestamp: TIMESTAMP_METHODS,
  duration: DURATION_METHODS,
  latlng: {
    latitude: builtin('', (point: LatLng) => point.latitude),
    longitude: builtin('', (point: LatLng) => point.longitude),
    distance: builtin('latlng', distance),
  },
  path: { bind: builtin('map', bind) },
};

export const METHOD_NAMES: ReadonlySet<string> = new Set(
  Object.values(TABLES).flatMap(Object.keys),
);

export function callMethod(receiver: Value, name: string, args: Value[]): Value {
  const type = typeOf(receiver);
  const method = METHOD_NAMES.has(name) ? TABLES[type]?.[name] : undefined;
  return invoke(name, method ?? fail(`${type} has no method ${name}()`), args, receiver);
}
