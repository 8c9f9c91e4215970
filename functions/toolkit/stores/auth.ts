/** Firebase Authentication as an `AuthStore`. Its part of the Admin SDK loads on first use. */
import type { App } from 'firebase-admin/app';
import type { Auth } from 'firebase-admin/auth';
import type { AuthStore } from './store.js';

/** Gives undefined for a user who does not exist, and names the role that a refusal is about. */
function unlessMissing(error: unknown): undefined {
  const { code } = error as { code?: string };
  if (code === 'auth/user-not-found') return undefined;
  if (code !== 'auth/insufficient-permission') throw error;
  throw new Error('Custom claims need the role roles/firebaseauth.admin.', { cause: error });
}

/** The project's own users. Those of a tenant are not among them. */
export function authStore(app: () => App): AuthStore {
  const open = async (): Promise<Auth> => (await import('firebase-admin/auth')).getAuth(app());
  return {
    async readClaims(uid) {
      const user = await (await open()).getUser(uid).catch(unlessMissing);
      return user && (user.customClaims ?? {});
    },
    async writeClaims(uid, claims) {
      await (await open()).setCustomUserClaims(uid, claims).catch(unlessMissing);
    },
    async list(limit, after) {
      const page = await (await open()).listUsers(limit, after).catch(unlessMissing);
      const accounts = page?.users.map((it) => ({ uid: it.uid, claims: it.customClaims ?? {} }));
      return { accounts: accounts ?? [], next: page?.pageToken };
    },
  };
}
