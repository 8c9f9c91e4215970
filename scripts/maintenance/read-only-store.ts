import type { Store } from '../../functions/toolkit/stores/store.js';

/** The store of a run that must write nothing. Any attempt to is an error. */
export function readOnly(store: Store): Store {
  const refuse = (): Promise<never> => Promise.reject(new Error('This run may not write.'));
  return {
    ...store,
    write: refuse,
    writeIfCounted: refuse,
    swap: refuse,
    transact: store.transact && refuse,
    deleteBelow: store.deleteBelow && refuse,
  };
}
