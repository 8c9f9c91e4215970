/** Speaks REST to a Firestore on loopback, so that Google's and the embedded one are asked alike. */

/** Where Google's emulator listens. */
export function googleHost() {
  const host = process.env.FIRESTORE_EMULATOR_HOST;
  if (host) return host;
  throw new Error("These tests need Google's Firestore emulator: run npm run test:official.");
}

/** The first seed of the random tests. */
export const SEED = Number(process.env.FIREBREAK_GOOGLE_SEED ?? 1);

/** An unsigned ID token, as the emulators take. */
function tokenOf(project, { uid, claims }) {
  const part = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');
  const payload = { ...claims, sub: uid, user_id: uid, aud: project, iat: 0, exp: 3600 };
  return `${part({ alg: 'none', type: 'JWT' })}.${part(payload)}.`;
}

export function restClient(host: string, project: string) {
  const root = `projects/${project}/databases/(default)/documents`;

  /** `user` is 'owner', who bypasses the rules, `{ uid, claims }` or null. */
  async function send(method, path, body = undefined, user = 'owner' as unknown) {
    const token = user && (user === 'owner' ? user : tokenOf(project, user as never));
    const response = await fetch(`http://${host}${path}`, {
      method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: JSON.stringify(body),
    });
    const json = await response.json();
    const error = json.error ?? json[0]?.error;
    return { code: error ? (error.status ?? 'UNKNOWN') : 'OK', message: error?.message, json };
  }

  /** Calls a method such as `commit` or `runQuery`, under the document `parent` if there is one. */
  const call = (method, body, user = undefined, parent = '') => {
    const under = parent && `/${parent.split('/').map(encodeURIComponent).join('/')}`;
    return send('POST', `/v1/${root}${under}:${method}`, body, user);
  };

  return {
    root,
    call,
    get: (path, user = undefined) => call('batchGet', { documents: [`${root}/${path}`] }, user),
    clear: () => send('DELETE', `/emulator/v1/${root}`),
    loadRules: (content) =>
      send('PUT', `/emulator/v1/projects/${project}:securityRules`, {
        rules: { files: [{ name: 'firestore.rules', content }] },
      }),
  };
}

/** Fails unless the answer is a success. */
export async function succeeded(answer) {
  const { code, message, json } = await answer;
  if (code !== 'OK') throw new Error(`${code}: ${message}`);
  return json;
}

/** Whether the rules allowed a request. Fails if it was refused for any other reason. */
export async function allowed(answer) {
  return (await answer).code !== 'PERMISSION_DENIED' && Boolean(await succeeded(answer));
}
