import { status } from '@grpc/grpc-js';
import { UNOBSERVED } from '../tap.js';
import { denied, FirestoreError } from './errors.js';

export interface Caller {
  /** Rules do not apply to an admin. */
  readonly actor: 'admin' | 'client';
  readonly auth: null | { readonly uid: string; readonly token: Record<string, unknown> };
  /** Identifies the connection that the request came over. */
  readonly peer: string;
  /** True for the inspector's reads, which are neither counted nor reported. */
  readonly unobserved?: boolean;
}

function decode(part: string | undefined): Record<string, unknown> {
  try {
    return { ...(JSON.parse(Buffer.from(part ?? '', 'base64url').toString()) as object) };
  } catch {
    return {};
  }
}

/**
 * Takes `Bearer owner`, an unsigned ID token, or nothing. Expiry is not checked, because the mock
 * tokens of the client SDK are issued in 1970.
 */
export function identify(authorization: string | undefined, peer: string): Caller {
  if (authorization?.startsWith(UNOBSERVED)) {
    return { ...identify(authorization.slice(UNOBSERVED.length).trim(), peer), unobserved: true };
  }
  if (!authorization) return { actor: 'client', auth: null, peer };
  const bearer = /^Bearer (\S+)$/i.exec(authorization)?.[1] ?? '';
  if (bearer === 'owner') return { actor: 'admin', auth: null, peer };
  const [header, token = {}] = bearer.split('.', 2).map(decode);
  const uid = token.sub ?? token.user_id;
  if (header?.alg !== 'none' || typeof uid !== 'string' || uid === '') {
    throw new FirestoreError(
      status.UNAUTHENTICATED,
      'The embedded Firestore takes "Bearer owner", or an unsigned ID token from the Auth emulator.',
    );
  }
  return { actor: 'client', auth: { uid, token }, peer };
}

export function requireAdmin(caller: Caller, action: string): void {
  if (caller.actor !== 'admin') throw denied(`Only an admin may ${action}.`);
}
