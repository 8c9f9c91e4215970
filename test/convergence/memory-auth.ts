/** Firebase Authentication in memory. Each call waits at a gate, and a write replaces all claims. */
import type { AuthStore, Claims } from '../../functions/toolkit/stores/store.js';
import type { Gate } from './memory-store.js';

export function memoryAuth(
  accounts: Map<string, Claims>,
  gate: Gate = async (call) => call(),
): AuthStore {
  return {
    readClaims: (uid) => gate(() => accounts.get(uid)),
    writeClaims: (uid, claims) => gate(() => void (accounts.has(uid) && accounts.set(uid, claims))),
    list: (limit, after = '') =>
      gate(() => {
        const uids = [...accounts.keys()]
          .filter((uid) => uid > after)
          .sort()
          .slice(0, limit);
        return {
          accounts: uids.map((uid) => ({ uid, claims: accounts.get(uid) })),
          next: uids[limit - 1],
        };
      }),
  };
}
