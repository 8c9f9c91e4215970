import { createHmac } from 'node:crypto';
import type { z } from 'zod';
import { normalise } from './normalise.js';

/** The Functions secret that keys every hash. */
export const HASH_SECRET = 'FIREBREAK_HASH_KEY';

const PREFIX = 'hmac1:';
const HASHED = /^hmac1:[0-9a-f]{64}$/;

/** Whether a value is one that `hashValue` gives. */
export function isHash(value: unknown): value is string {
  return typeof value === 'string' && HASHED.test(value);
}

/** HMAC-SHA-256 of the value, after the corrections that its schema declares. A hash stays as it is. */
export function hashValue(value: unknown, declared: z.core.$ZodType, key: string): string {
  if (isHash(value)) return value;
  if (key === '') {
    throw new Error(
      `A field has the hash policy, but the secret ${HASH_SECRET} is not set. Set it with "firebase functions:secrets:set ${HASH_SECRET}", or in the environment of a command.`,
    );
  }
  const corrected = (declared as z.ZodType).safeParse(value).data ?? value;
  return PREFIX + createHmac('sha256', key).update(normalise(corrected)).digest('hex');
}
