import type { Change } from '../../functions/toolkit/engine/change.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import { keysOf, type Database } from '../../functions/toolkit/model/path.js';
import type { Store } from '../../functions/toolkit/stores/store.js';

/** Reports each change that the engine makes to a record, as the record's trigger would receive it. */
export function watched(
  store: Store,
  model: Model,
  database: Database,
  tell: (change: Change) => void,
): Store {
  const sources = model.all('source').filter(({ pattern }) => pattern.database === database);
  return {
    ...store,
    async swap(path, change, withDelete) {
      let [before, after]: unknown[] = [];
      const outcome = await store.swap(
        path,
        async (value) => {
          [before, after] = [value, await change(value)];
          return after;
        },
        withDelete,
      );
      const source = sources.find(({ pattern }) => keysOf(pattern, path));
      if (source && outcome === 'written') tell({ source, path, payload: { before, after } });
      return outcome;
    },
  };
}
