import type { z } from 'zod';
import { tagOf } from './fields.js';

/** Whether a zod schema, or anything in its definition, has a privacy policy. */
export function holdsPii(node: unknown, seen = new Set<unknown>()): boolean {
  if (typeof node !== 'object' || node === null || seen.has(node)) return false;
  seen.add(node);
  if (!('_zod' in node)) return Object.values(node).some((child) => holdsPii(child, seen));
  const { def, innerType } = (node as z.core.$ZodLazy)._zod;
  if (tagOf(node as z.core.$ZodType)?.privacy) return true;
  // A lazy schema may make itself anew on each call, so its getter is what has been seen.
  if (def.type === 'lazy')
    return !seen.has(def.getter) && holdsPii(innerType, seen.add(def.getter));
  return holdsPii(def, seen);
}
