/** The open panel and its parameters live in the address, as in `#data?database=realtime&path=notes`. */
import { useSyncExternalStore } from 'react';
import { queryOf } from './server-data.js';

export type RouteParameters = Partial<Record<string, string>>;

function onHashChange(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

/** The panel and the parameters that the address names. */
export function useRoute(): { panel: string; parameters: RouteParameters } {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const [panel = '', query] = hash.slice(1).split('?');
  return { panel, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

/** The address of a panel. */
export function linkTo(panel: string, parameters: RouteParameters = {}): string {
  const query = queryOf(parameters);
  return query ? `#${panel}?${query}` : `#${panel}`;
}
