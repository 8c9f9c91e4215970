import { isObject } from '../../rules/realtime/data/json.js';
import { authVariable } from '../../rules/realtime/evaluate/auth.js';
import { invalid, Refusal } from './refusal.js';

export interface Identity {
  /** The kind of caller, as the `authtype` of an event spells it. */
  readonly type: 'admin' | 'app_user' | 'unauthenticated';
  readonly uid?: string;
  /** The `auth` variable, or undefined if rules do not apply. */
  readonly auth: object | null | undefined;
}

export const SIGNED_OUT: Identity = { type: 'unauthenticated', auth: null };

/**
 * Takes `owner`, or an ID token from the Auth emulator or a test library. Those are unsigned, and
 * mock tokens expired in 1970, so neither signature nor expiry is checked.
 */
export function identify(credential: string | undefined, override?: unknown): Identity {
  if (credential === 'owner') {
    if (override === undefined || override === null || isObject(override)) {
      return { type: 'admin', auth: override };
    }
    throw invalid('An auth override must be an object or null.');
  }
  if (override !== undefined) throw invalid('Only the "owner" credential can override auth.');
  if (credential === undefined) return SIGNED_OUT;
  const claims = claimsOf(credential);
  const uid = claims?.sub ?? claims?.user_id;
  if (!claims || typeof uid !== 'string' || uid === '') {
    throw new Refusal(
      'invalid_token',
      'Could not parse auth token. Send "owner", or an ID token from the Auth emulator.',
    );
  }
  return { type: 'app_user', uid, auth: authVariable(uid, claims) };
}

function claimsOf(token: string): Record<string, unknown> | undefined {
  try {
    const claims: unknown = JSON.parse(
      Buffer.from(token.split('.')[1] ?? '', 'base64url').toString(),
    );
    return isObject(claims) ? claims : undefined;
  } catch {
    return undefined;
  }
}
