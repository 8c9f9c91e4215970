/** The embedded Realtime Database, read in place: REST cannot list keys a page at a time. */
import { Refusal } from '../../emulator/realtime/refusal.js';
import { hashOf } from '../../emulator/realtime/store/compare.js';
import type { Namespace } from '../../emulator/realtime/store/namespace.js';
import { toExport } from '../../rules/realtime/data/json.js';
import { childrenOf, type Node } from '../../rules/realtime/data/node.js';
import { compareKeys } from '../../rules/realtime/data/path.js';
import { authVariable } from '../../rules/realtime/evaluate/auth.js';
import { describeRealtime, RequestError } from '../../rules/realtime/index.js';
import type { Row } from '../api.js';
import { InspectorError } from '../http.js';
import { changedMeanwhile, excerpt, storedValue, type DataSource } from './source.js';
import { EXCERPT_LENGTH, MAX_VALUE_LENGTH } from './source.js';

/** The node as JSON. It stops soon after `length` characters, however large the node is. */
function startOf(node: Node, length: number): string {
  if (!node?.children) {
    const value = node?.value ?? null;
    return JSON.stringify(typeof value === 'string' ? value.slice(0, Math.max(length, 0)) : value);
  }
  let text = '{';
  for (const [key, child] of childrenOf(node)) {
    if (text.length > length) break;
    text += `${text === '{' ? '' : ', '}${JSON.stringify(key)}: `;
    text += startOf(child, length - text.length);
  }
  return `${text}}`;
}

/** Reads are not counted as operations. An edit is an admin's write, and raises its events. */
export function embeddedRealtimeData(namespace: Namespace): DataSource {
  return {
    async children(path, limit, after) {
      const seen = (key: string): boolean => after !== undefined && compareKeys(key, after) <= 0;
      const rows: Row[] = [];
      for (const [key, child] of namespace.peek(path)?.children?.entries(false, seen) ?? []) {
        if (rows.length === limit) return { rows, next: rows.at(-1)?.key };
        rows.push({ key, preview: excerpt(startOf(child, EXCERPT_LENGTH)) });
      }
      return { rows };
    },
    has: async (path) => namespace.peek(path) !== null,
    async read(path) {
      if (path.length === 0) return { state: 'folder' };
      const node = namespace.peek(path);
      if (startOf(node, MAX_VALUE_LENGTH).length > MAX_VALUE_LENGTH) return { state: 'too-large' };
      return storedValue(toExport(node), hashOf(node));
    },
    async denial(path, viewer) {
      const verdict = namespace.explainRead(
        viewer && authVariable(viewer.uid, viewer.claims),
        path,
      );
      return verdict.allowed ? undefined : describeRealtime(verdict);
    },
    async write(path, data, version) {
      try {
        namespace.write({ type: 'admin', auth: undefined }, { method: 'set', path, data }, version);
      } catch (error) {
        if (error instanceof Refusal && error.code === 'datastale') throw changedMeanwhile();
        const refused = error instanceof Refusal || error instanceof RequestError;
        throw refused ? new InspectorError(error.message) : error;
      }
    },
  };
}
