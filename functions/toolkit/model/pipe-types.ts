/** Finds a pipe or codec whose output, once stored, can never be its input. */
import type { z } from 'zod';
import type { Database } from './path.js';
import type { Def } from './read-checks.js';

const TYPES: Readonly<Record<string, string>> = {
  string: 'a string',
  number: 'a number',
  bigint: 'a number',
  boolean: 'a boolean',
  date: 'a date',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
  set: 'a Set',
  map: 'a Map',
};

/** Realtime Database stores each of these as the other. */
const ON_REALTIME: Readonly<Record<string, string>> = {
  'a date': 'a number',
  'a list': 'an object',
};

function typeAt(end: 'in' | 'out', schema: z.core.$ZodType): string | undefined {
  const def = schema._zod.def as Def;
  if (def.type === 'pipe') return typeAt(end, def[end]);
  if (end === 'in' && 'coerce' in def && def.coerce) return undefined;
  // A rewrite at the end may give anything.
  const rewrites = def.checks?.some((check) => check._zod.def.check === 'overwrite');
  return end === 'out' && rewrites ? undefined : TYPES[def.type];
}

/** The two types, in words, if both are known and are stored differently. */
export function typeChangeOf(
  pipe: z.core.$ZodPipeDef,
  database: Database | undefined,
): { from: string; to: string } | undefined {
  const [from, to] = [typeAt('in', pipe.in), typeAt('out', pipe.out)];
  if (from === undefined || to === undefined) return undefined;
  const stored = (type: string): string =>
    database === 'firestore' ? type : (ON_REALTIME[type] ?? type);
  return stored(from) === stored(to) ? undefined : { from, to };
}
