/**
 * One WebChannel session, which is a two-way stream made of HTTP requests. The browser POSTs numbered
 * requests, and keeps a GET open (the "back channel") for numbered responses. Either side sends again
 * what the other has not acknowledged, so a broken connection loses nothing and repeats nothing.
 */
import type { ServerResponse } from 'node:http';
import { identify } from './caller.js';
import { Conversation, type StreamMethod } from './conversation.js';
import { invalid } from './errors.js';
import { errorBody } from './http.js';
import type { Projects } from './projects.js';

/** The longest that a back channel stays open. The SDK gives up after 1.5 times this. */
export const KEEP_ALIVE_MS = 30_000;
/** A session ends after this long without a back channel. The SDK retries for 90 s at most. */
const ABANDONED_MS = 120_000;
const NO_OPERATION = ['noop'];

/** What a GET asks of its back channel. */
export interface BackChannelOptions {
  /** Whether the response must end as soon as it holds a message. */
  readonly longPolling: boolean;
  readonly timeoutMs: number;
}

/** A JSON text with its length in front. The length counts UTF-16 units, as the SDK does. */
export function frame(json: string): string {
  return `${json.length}\n${json}`;
}

/** Carries one Listen or Write stream. */
export class WebChannelSession {
  readonly #conversation: Conversation;
  /** The responses that the browser has not acknowledged, in order. The handshake was number 0. */
  #unacknowledged: { id: number; json: string }[] = [];
  #lastQueued = 0;
  #lastSent = 0;
  #nextRequest = 0;
  #backChannel: { response: ServerResponse; longPolling: boolean } | undefined;
  /** Ends the back channel, or the session if it has none. */
  #timer: NodeJS.Timeout | undefined;

  constructor(
    projects: Projects,
    method: StreamMethod,
    authorization: string | undefined,
    private readonly onClose: () => void,
  ) {
    this.#conversation = new Conversation(projects, method, {
      caller: () => identify(authorization, 'webchannel'),
      send: (response) => this.#queue([response]),
      fail: (error) => this.#queue([errorBody(error)]),
    });
    this.#endBackChannel();
  }

  /** Takes requests that are numbered from `offset`, and skips those that it has had before. */
  receive(offset: number, requests: readonly unknown[]): void {
    if (offset > this.#nextRequest) {
      throw invalid(`WebChannel request ${this.#nextRequest} must come before request ${offset}.`);
    }
    for (const request of requests.slice(this.#nextRequest - offset)) {
      this.#nextRequest++;
      this.#conversation.receive(request);
    }
  }

  /** Forgets the responses up to number `id`, which the browser has received. */
  acknowledge(id: number): void {
    this.#unacknowledged = this.#unacknowledged.filter((response) => response.id > id);
  }

  /** The answer to a POST: whether there is a back channel, the last response sent, the bytes owed. */
  receipt(): [number, number, number] {
    const owed = this.#unacknowledged.reduce((sum, { json }) => sum + json.length, 0);
    // A 0 between two long polls would make the SDK drop the next one and wait for seconds.
    return [1, this.#lastSent, owed];
  }

  /** Replaces the back channel, and sends it every response that is not yet acknowledged. */
  attach(response: ServerResponse, { longPolling, timeoutMs }: BackChannelOptions): void {
    this.#endBackChannel();
    this.#backChannel = { response, longPolling };
    this.#lastSent = (this.#unacknowledged[0]?.id ?? this.#lastQueued + 1) - 1;
    response.on('close', () => {
      if (this.#backChannel?.response === response) this.#endBackChannel();
    });
    this.#setTimer(timeoutMs, () => {
      // The SDK takes an empty response for a failure.
      this.#queue(NO_OPERATION);
      this.#flush();
      this.#endBackChannel();
    });
    // If a streaming response starts with silence, the SDK suspects a proxy that buffers it.
    if (!longPolling && this.#unacknowledged.length === 0) this.#queue(NO_OPERATION);
    this.#flush();
  }

  /** Ends the stream and its back channel. */
  close(): void {
    this.#conversation.close();
    this.#endBackChannel();
    clearTimeout(this.#timer);
    this.onClose();
  }

  #queue(message: readonly unknown[]): void {
    const id = ++this.#lastQueued;
    this.#unacknowledged.push({ id, json: JSON.stringify([id, message]) });
    // All that one commit or query produces goes out together.
    if (id === this.#lastSent + 1) queueMicrotask(() => this.#flush());
  }

  #flush(): void {
    if (!this.#backChannel) return;
    const unsent = this.#unacknowledged.filter(({ id }) => id > this.#lastSent);
    this.#lastSent = this.#lastQueued;
    if (unsent.length === 0) return;
    this.#backChannel.response.write(frame(`[${unsent.map(({ json }) => json).join(',')}]`));
    if (this.#backChannel.longPolling) this.#endBackChannel();
  }

  #endBackChannel(): void {
    this.#backChannel?.response.end();
    this.#backChannel = undefined;
    this.#setTimer(ABANDONED_MS, () => this.close());
  }

  #setTimer(milliseconds: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, milliseconds).unref();
  }
}
