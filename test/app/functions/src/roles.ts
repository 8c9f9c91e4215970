import { claim, customClaim, expire, type firestore } from 'firebreak';
import { z } from 'zod';

/** A role that becomes a custom claim and expires, and something that only its holders may read. */
export function roles(source: typeof firestore, name: string) {
  const grants = source('role_grants/{uid}', {
    schema: z.object({ role: z.string(), until: z.number() }),
    allow: { read: claim(name, 'editor') },
  });
  return {
    grants,
    role: customClaim(name, { from: grants, user: 'uid', field: 'role' }),
    oldGrants: expire(grants, { at: 'until' }),
  };
}
