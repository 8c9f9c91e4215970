import { randomUUID } from 'node:crypto';
import { isObject } from '../../../rules/realtime/data/json.js';
import type { Namespace } from '../store/namespace.js';
import { Session } from './session.js';

/** Carries whole messages to a client, in order. */
export interface Transport {
  send(text: string): void;
  close(): void;
}

export function controlMessage(type: string, data: unknown = {}): string {
  return JSON.stringify({ t: 'c', d: { t: type, d: data } });
}

/**
 * The protocol's outer layer: handshake, pings and the move from long polling to a WebSocket. In
 * that move each side marks its last message on the old transport, so that order is kept.
 */
export class Connection {
  readonly id = randomUUID();
  private readonly session: Session;
  private active: Transport;
  private successor?: Transport;
  /** Requests that arrived on the new transport before the old one had sent its last message. */
  private readonly early: string[] = [];
  private turn: Promise<unknown> = Promise.resolve();
  private ended = false;

  constructor(
    namespace: Namespace,
    private readonly first: Transport,
    host: string | undefined,
    private readonly delay: () => Promise<void> | undefined,
    private readonly onEnd: () => void,
  ) {
    this.active = first;
    this.session = new Session(namespace, (d) => this.active.send(JSON.stringify({ t: 'd', d })));
    first.send(controlMessage('h', { ts: Date.now(), v: '5', h: host, s: this.id }));
  }

  offer(successor: Transport): void {
    if (this.successor) return successor.close();
    this.successor = successor;
    successor.send(controlMessage('a'));
  }

  receive(from: Transport, text: string): void {
    if (this.ended) return;
    const { t: layer, d: content } = parseMessage(text);
    if (!isObject(content) || (layer !== 'c' && typeof content.r !== 'number')) {
      from.send(controlMessage('e', 'Expected a control message or a numbered request, as JSON.'));
      this.end();
    } else if (layer === 'c') this.control(from, content.t);
    else if (from !== this.active) this.early.push(text);
    else this.inTurn(() => this.session.handle(content, Buffer.byteLength(text)), this.delay());
  }

  lost(transport: Transport): void {
    if (transport === this.active) this.end();
  }

  end(): void {
    if (this.ended) return;
    this.ended = true;
    this.first.close();
    this.successor?.close();
    this.inTurn(() => this.session.end());
    this.onEnd();
  }

  private control(from: Transport, type: unknown): void {
    if (type === 'p') from.send(controlMessage('o'));
    else if (type === 'n' && this.successor) {
      this.first.send(controlMessage('n'));
      this.active = this.successor;
      for (const text of this.early.splice(0)) this.receive(this.active, text);
    }
  }

  /** Delays each request by the simulated latency. Delays overlap, and the order is kept. */
  private inTurn(task: () => void, wait?: Promise<void>): void {
    this.turn = Promise.all([this.turn, wait]).then(task);
  }
}

function parseMessage(text: string): Record<string, unknown> {
  try {
    const message: unknown = JSON.parse(text);
    return isObject(message) ? message : {};
  } catch {
    return {};
  }
}
