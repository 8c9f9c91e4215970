/** The accounts of the Auth emulator, and the claims that their ID tokens would carry. */
import type { User } from './api.js';
import type { Viewer } from './data/source.js';
import type { InspectedSuite } from './suite.js';

const MAX_USERS = 200;

interface Account {
  readonly localId: string;
  readonly displayName?: string;
  readonly email?: string;
  readonly emailVerified?: boolean;
  readonly phoneNumber?: string;
  readonly customAttributes?: string;
  readonly customAuth?: boolean;
  readonly providerUserInfo?: readonly { providerId: string }[];
}

async function accounts(suite: InspectedSuite, method: string, body?: object): Promise<Account[]> {
  const { hosts, projectId } = suite;
  if (!hosts.auth) return [];
  const base = `http://${hosts.auth}/identitytoolkit.googleapis.com/v1/projects/${projectId}`;
  const response = await fetch(`${base}/accounts:${method}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: 'Bearer owner', 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`The Auth emulator answered with status ${response.status}.`);
  return ((await response.json()) as { users?: Account[] }).users ?? [];
}

/** The first accounts, in the order of their labels. */
export async function listUsers(suite: InspectedSuite): Promise<User[]> {
  return (await accounts(suite, `batchGet?maxResults=${MAX_USERS}`))
    .map(({ localId, email, displayName, phoneNumber }) => ({
      uid: localId,
      label: email ?? displayName ?? phoneNumber ?? localId,
    }))
    .sort((a, b) => a.label.localeCompare(b.label));
}

/** The empty uid is a signed-out visitor. A uid with no account has no further claims. */
export async function viewerOf(suite: InspectedSuite, uid: string): Promise<Viewer> {
  if (uid === '') return null;
  const [account] = await accounts(suite, 'lookup', { localId: [uid] });
  const anonymous = account && !account.customAuth;
  const provider =
    account?.providerUserInfo?.[0]?.providerId ?? (anonymous ? 'anonymous' : 'custom');
  const now = Math.floor(Date.now() / 1000);
  const claims = {
    ...(account?.displayName && { name: account.displayName }),
    ...(JSON.parse(account?.customAttributes ?? '{}') as object),
    ...(account?.email && { email: account.email, email_verified: !!account.emailVerified }),
    ...(account?.phoneNumber && { phone_number: account.phoneNumber }),
    firebase: { sign_in_provider: provider, identities: {} },
    iss: `https://securetoken.google.com/${suite.projectId}`,
    aud: suite.projectId,
    iat: now,
    auth_time: now,
    exp: now + 3600,
    sub: uid,
    user_id: uid,
  };
  return { uid, claims };
}
