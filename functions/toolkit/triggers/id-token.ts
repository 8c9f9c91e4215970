import type { DecodedIdToken } from 'firebase-admin/auth';
import { ownApp } from '../stores/connect.js';

/** The Admin SDK's codes for a token that is itself at fault. */
const BAD_TOKEN =
  /^auth\/(argument-error|invalid-id-token|id-token-expired|id-token-revoked|user-disabled|user-not-found|invalid-uid)$/;
/** A failure to download Google's public keys also has the code `auth/argument-error`. */
const NO_PUBLIC_KEYS = /^Error (fetching public keys|while making request)/;

/**
 * The claims of an ID token, or undefined if it is not valid. Throws if it could not be checked,
 * with a message that is safe to log.
 */
export async function verifyIdToken(token: string): Promise<DecodedIdToken | undefined> {
  const { getAuth } = await import('firebase-admin/auth');
  try {
    return await getAuth(ownApp()).verifyIdToken(token, true);
  } catch (error) {
    const { code = 'no error code', message } = error as { code?: string; message: string };
    if (NO_PUBLIC_KEYS.test(message)) throw new Error(`Google could not be reached (${code}).`);
    if (BAD_TOKEN.test(code)) return undefined;
    throw new Error(
      `Firebase Authentication did not look up the token's user (${code}). ` +
        "Check that the function's service account has roles/firebaseauth.viewer.",
    );
  }
}
