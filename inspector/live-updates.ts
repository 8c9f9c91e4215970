import type { ServerResponse } from 'node:http';
import { respond } from './http.js';

/** However many writes there are, a page hears of them at most this often. */
const BATCH_MS = 250;
/** Google's emulators report no changes, and nothing reports a new account or a cleared database. */
const POLL_MS = 2000;

/** Tells open pages that something may have changed, as server-sent events that carry no data. */
export class LiveUpdates {
  readonly #pages = new Set<ServerResponse>();
  #batching = false;
  #poll: NodeJS.Timeout | undefined;

  /** `onWatching` is called when the first page connects, and when the last one leaves. */
  constructor(private readonly onWatching: (watching: boolean) => void) {}

  get watching(): boolean {
    return this.#pages.size > 0;
  }

  add(page: ServerResponse): void {
    if (page.destroyed) return;
    if (!this.watching) {
      this.onWatching(true);
      this.#poll = setInterval(() => this.changed(), POLL_MS);
    }
    this.#pages.add(page);
    page.on('close', () => {
      this.#pages.delete(page);
      if (this.watching) return;
      clearInterval(this.#poll);
      this.onWatching(false);
    });
    respond(page, 200, 'text/event-stream').write('data: connected\n\n');
  }

  changed(): void {
    if (this.#batching) return;
    this.#batching = true;
    setTimeout(() => {
      this.#batching = false;
      for (const page of this.#pages) page.write('data: changed\n\n');
    }, BATCH_MS).unref();
  }
}
