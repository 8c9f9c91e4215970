/** Reads from the inspector's server, and reads again whenever it reports a change. */
import { useEffect, useState, useSyncExternalStore } from 'react';

const changes = new EventSource('/api/changes');

async function request<Result>(url: string, init?: RequestInit): Promise<Result> {
  const response = await fetch(url, init);
  const body = await response.json();
  if (!response.ok || body?.error) throw new Error(body.error);
  return body as Result;
}

/** Sends an edit. Rejects with a sentence for the user. */
export function postEdit(edit: object): Promise<unknown> {
  const headers = { 'content-type': 'application/json' };
  return request('/api/data', { method: 'POST', headers, body: JSON.stringify(edit) });
}

/** A query string without the parameters that are undefined. */
export function queryOf(parameters: Record<string, string | undefined>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given as string[][]).toString();
}

/** The live answer to a GET of `/api/{path}`. Both fields are absent while it first loads. */
export function useServerData<Data>(path: string): { data?: Data; error?: string } {
  const [state, setState] = useState<{ path: string; data?: Data; error?: string }>();
  useEffect(() => {
    let [mounted, loading, stale] = [true, false, false];
    // One request at a time, so that answers arrive in order and a slow one is not piled upon.
    const load = async (): Promise<void> => {
      stale = true;
      while (mounted && stale && !loading && !document.hidden) {
        [loading, stale] = [true, false];
        const result = await request<Data>(`/api/${path}`).then(
          (data) => ({ data }),
          (error: Error) => ({ error: error.message }),
        );
        loading = false;
        if (mounted)
          setState((old) => ({ path, data: old?.path === path ? old.data : undefined, ...result }));
      }
    };
    void load();
    changes.addEventListener('message', load);
    document.addEventListener('visibilitychange', load);
    return () => {
      mounted = false;
      changes.removeEventListener('message', load);
      document.removeEventListener('visibilitychange', load);
    };
  }, [path]);
  return state?.path === path ? state : {};
}

function onConnectionChange(notify: () => void): () => void {
  for (const type of ['open', 'error']) changes.addEventListener(type, notify);
  return () => {
    for (const type of ['open', 'error']) changes.removeEventListener(type, notify);
  };
}

/** Whether the server is recording, and telling this page of changes. */
export function useConnected(): boolean {
  return useSyncExternalStore(onConnectionChange, () => changes.readyState === EventSource.OPEN);
}
