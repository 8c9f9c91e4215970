/** Keeps a client's ID token in step with the custom claims that the model sets. */

/**
 * What a user reads at `paths.claimsStatus(uid)`. It changes after their custom claims have.
 * @example const isCut = (status: ClaimsStatus) => status.tooLarge !== undefined
 */
export interface ClaimsStatus {
  /** The model's claims as JSON, with null for each that the user does not have. */
  readonly claims: string;
  /** The claims that were left out, because a user's custom claims may take only 1,000 bytes. */
  readonly tooLarge?: readonly string[];
  readonly revision: number;
}

/** The part of the Firebase SDK's `User` that is needed. */
interface TokenHolder {
  getIdTokenResult(forceRefresh?: boolean): Promise<{ readonly claims: object }>;
}

/** JSON in which the order of a map's keys makes no difference. */
function canonical(value: unknown): string {
  const isMap = typeof value === 'object' && value !== null && !Array.isArray(value);
  if (!isMap) return JSON.stringify(value ?? null);
  return `{${Object.entries(value)
    .map((entry) => JSON.stringify(entry))
    .sort()
    .join()}}`;
}

/**
 * Gets a new ID token if the user's current one does not have the claims that `status` names, and
 * says whether it did. Call it with each value of a listener on `paths.claimsStatus(uid)`.
 * @example const onStatus = (user: Parameters<typeof refreshStaleToken>[0], status: ClaimsStatus) => refreshStaleToken(user, status)
 */
export async function refreshStaleToken(
  user: TokenHolder,
  status: Partial<ClaimsStatus> | null | undefined,
): Promise<boolean> {
  if (typeof status?.claims !== 'string') return false;
  const actual = new Map(Object.entries((await user.getIdTokenResult()).claims));
  const isStale = Object.entries(JSON.parse(status.claims) as object).some(
    ([name, value]) => canonical(actual.get(name)) !== canonical(value),
  );
  if (isStale) await user.getIdTokenResult(true);
  return isStale;
}
