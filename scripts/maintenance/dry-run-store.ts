import type { Store } from '../../functions/toolkit/stores/store.js';

/** The largest limit that a query may have. */
const ALL = 2 ** 31 - 1;

/** Lets cascades run without writing: what they would store is kept in memory, and read back. */
export function dryRunStore(store: Store): Store {
  const changed = new Map<string, unknown>();
  const read: Store['read'] = async (paths) => {
    const values = await store.read(paths);
    return paths.map((path, index) => (changed.has(path) ? changed.get(path) : values[index]));
  };
  return {
    ...store,
    read,
    // A query by field pages only as its rows stop matching, so here one page holds them all.
    async scan(scan) {
      if (!scan.where) return store.scan(scan);
      return scan.after === undefined ? store.scan({ ...scan, limit: ALL }) : [];
    },
    async swap(path, change) {
      const [value] = await read([path]);
      const before = changed.get(path);
      const next = await change(value);
      if (changed.get(path) !== before) return 'lost';
      if (next === value) return 'kept';
      changed.set(path, next);
      return 'written';
    },
    deleteBelow: async () => undefined,
  };
}
