/** Reads a secret from Google's Secret Manager, where Firebase keeps the secrets of functions. */
import type { Credential } from 'firebase-admin/app';

const ENDPOINT = 'https://secretmanager.googleapis.com';
const TIMEOUT_MS = 10_000;

/** Gives the exact value of the secret with that name, or throws an error that says why it cannot. */
export type SecretReader = (name: string) => Promise<string>;

/** Reads the latest version of a project's secrets. Tests pass a stand-in as `endpoint`. */
export function secretReader(
  projectId: string,
  credential: Credential,
  endpoint = ENDPOINT,
): SecretReader {
  return async (name) => {
    const { access_token: token } = await credential.getAccessToken();
    const url = `${endpoint}/v1/projects/${projectId}/secrets/${name}/versions/latest:access`;
    const response = await fetch(url, {
      headers: { authorization: `Bearer ${token}` },
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    // The message of a JSON error quotes the text, which may hold the secret.
    const body = (await response.json().catch(() => null)) as {
      payload?: { data?: unknown };
    } | null;
    if (!response.ok) throw new Error(`it answered with status ${response.status}`);
    const data = body?.payload?.data;
    if (typeof data !== 'string' || data === '') throw new Error('its answer held no value');
    return Buffer.from(data, 'base64').toString('utf8');
  };
}
