/** Google's Realtime Database emulator, over REST. */
import { compareKeys } from '../../rules/realtime/data/path.js';
import { InspectorError, readAtMost } from '../http.js';
import { changedMeanwhile, MAX_VALUE_LENGTH, storedValue, tokenOf } from './source.js';
import type { DataSource } from './source.js';

const OWNER = { authorization: 'Bearer owner' };

/** REST gives all the keys of a path or none, so the pages are cut here, and rows have no preview. */
export function googleRealtimeData(host: string, projectId: string): DataSource {
  const urlOf = (path: readonly string[], query: Record<string, string>): string => {
    const search = new URLSearchParams({ ns: `${projectId}-default-rtdb`, ...query });
    return `http://${host}/${path.map(encodeURIComponent).join('/')}.json?${search}`;
  };
  const checked = async (response: Response): Promise<Response> => {
    if (response.ok) return response;
    throw new InspectorError(`Realtime Database refused the request: ${await response.text()}`);
  };
  const shallow = async (path: readonly string[]): Promise<unknown> =>
    (await checked(await fetch(urlOf(path, { shallow: 'true' }), { headers: OWNER }))).json();

  return {
    async children(path, limit, after) {
      const value = await shallow(path);
      const keys = Object.keys(typeof value === 'object' ? (value ?? {}) : {})
        .filter((key) => after === undefined || compareKeys(key, after) > 0)
        .sort(compareKeys);
      return {
        rows: keys.slice(0, limit).map((key) => ({ key, preview: '' })),
        next: keys.length > limit ? keys[limit - 1] : undefined,
      };
    },
    has: async (path) => (await shallow(path)) !== null,
    async read(path) {
      if (path.length === 0) return { state: 'folder' };
      const headers = { ...OWNER, 'x-firebase-etag': 'true' };
      const response = await checked(await fetch(urlOf(path, { format: 'export' }), { headers }));
      const text = response.body && (await readAtMost(response.body, MAX_VALUE_LENGTH));
      if (!text) return { state: 'too-large' };
      return storedValue(JSON.parse(text), response.headers.get('etag') ?? '');
    },
    async denial(path, viewer) {
      const query = { shallow: 'true', ...(viewer && { auth: tokenOf(viewer) }) };
      const response = await fetch(urlOf(path, query));
      const denied = response.status === 401 || response.status === 403;
      await (denied ? response : await checked(response)).body?.cancel();
      return denied ? "Permission denied. Google's emulator gives no reason." : undefined;
    },
    async write(path, value, version) {
      const response = await fetch(urlOf(path, {}), {
        method: 'PUT',
        headers: { ...OWNER, 'if-match': version },
        body: JSON.stringify(value),
      });
      if (response.status === 412) throw changedMeanwhile();
      await (await checked(response)).body?.cancel();
    },
  };
}
