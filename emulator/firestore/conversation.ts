/** The two-way streams, Listen and Write, apart from the transport that carries them. */
import type { Caller } from './caller.js';
import { ListenStream } from './listen-stream.js';
import type { Projects } from './projects.js';
import { WriteStream } from './write-stream.js';

interface Stream {
  receive(request: unknown): void | Promise<void>;
  close?(): void;
}

const STREAMS = { Listen: ListenStream, Write: WriteStream };

/** The name of a method whose requests and responses are both streams. */
export type StreamMethod = keyof typeof STREAMS;

/** Whether `method` is Listen or Write. */
export function isStreamMethod(method: string): method is StreamMethod {
  return Object.hasOwn(STREAMS, method);
}

/** What gRPC or WebChannel does for a conversation. */
export interface StreamTransport {
  /** Asked at the first request, so that a bad token is reported as the stream's error. */
  caller(): Caller;
  send(response: object): void;
  /** Reports the error that ended the stream. */
  fail(error: unknown): void;
}

/** Serves one two-way stream, one request after another. */
export class Conversation {
  #stream: Stream | undefined;
  #open = true;
  #turn = Promise.resolve();

  constructor(
    private readonly projects: Projects,
    private readonly method: StreamMethod,
    private readonly transport: StreamTransport,
  ) {}

  /** Queues a request. One that the transport could not decode is passed as an Error. */
  receive(request: unknown): void {
    const { projects, method, transport } = this;
    this.#turn = Promise.all([this.#turn, projects.lag()])
      .then(() => {
        if (!this.#open) return;
        if (request instanceof Error) throw request;
        this.#stream ??= new STREAMS[method](projects, transport.caller(), (response) => {
          if (this.#open) transport.send(response);
        });
        return this.#stream.receive(request);
      })
      .catch((error: unknown) => {
        this.close();
        transport.fail(error);
      });
  }

  /** Answers the queued requests and closes. Calls `onEnd` unless the stream has ended by then. */
  finish(onEnd: () => void): void {
    this.#turn = this.#turn.then(() => {
      if (this.#open) onEnd();
      this.close();
    });
  }

  /** Drops the queued requests and the stream's listeners. */
  close(): void {
    this.#open = false;
    this.#stream?.close?.();
  }
}
