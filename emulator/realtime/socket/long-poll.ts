import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { invalid } from '../refusal.js';
import type { Connection, Transport } from './connection.js';

/** A client polls anew every 25 seconds. */
const IDLE_MILLISECONDS = 60_000;

/**
 * Serves `/.lp`. A browser that has once failed to open a WebSocket, as when the suite restarts
 * under an open page, starts every later connection here, and only then moves to a WebSocket.
 */
export class LongPolling {
  private readonly channels = new Map<string, Channel>();

  serve(
    parameters: URLSearchParams,
    response: ServerResponse,
    open: (transport: Transport) => Connection,
  ): void {
    if (parameters.has('start')) {
      const callback = parameters.get('cb') ?? '';
      if (!/^\d*$/.test(callback)) throw invalid('cb must be a number.');
      const id = randomUUID();
      const channel = new Channel(id, callback, open, () => this.channels.delete(id));
      this.channels.set(id, channel);
      return channel.poll(parameters, response);
    }
    const channel = this.channels.get(parameters.get('id') ?? '');
    if (parameters.has('dframe')) response.writeHead(200, { 'Content-Type': 'text/html' }).end();
    else if (channel) channel.poll(parameters, response);
    else throw invalid('This long-polling connection has ended. Open a new one.');
  }
}

class Channel implements Transport {
  private readonly connection: Connection;
  private readonly idle = setTimeout(() => this.drop(), IDLE_MILLISECONDS).unref();
  private readonly outbox: string[] = [];
  private readonly segments = new Map<number, { total: number; text: string }>();
  private parts: string[] = [];
  private nextSegment = 0;
  private nextPacket = 0;
  private openPoll?: ServerResponse;
  private closed = false;

  constructor(
    private readonly id: string,
    private readonly callback: string,
    open: (transport: Transport) => Connection,
    private readonly forget: () => void,
  ) {
    this.connection = open(this);
  }

  send(text: string): void {
    this.outbox.push(text);
    this.answer();
  }

  close(): void {
    this.closed = true;
    this.answer();
    clearTimeout(this.idle);
    this.forget();
  }

  /** Keeps one request open until there is a message to send, or until the next request comes. */
  poll(parameters: URLSearchParams, response: ServerResponse): void {
    this.answer();
    this.openPoll = response;
    this.idle.refresh();
    response.on('close', () => this.openPoll === response && this.drop());
    if (this.outbox.length > 0) this.answer();
    this.collect(parameters);
  }

  /** Messages come as numbered pieces of base64, and two requests can overtake each other. */
  private collect(parameters: URLSearchParams): void {
    for (let at = 0; parameters.has(`seg${at}`); at++) {
      this.segments.set(Number(parameters.get(`seg${at}`)), {
        total: Number(parameters.get(`ts${at}`)),
        text: parameters.get(`d${at}`) ?? '',
      });
    }
    for (let segment; (segment = this.segments.get(this.nextSegment));) {
      this.segments.delete(this.nextSegment++);
      if (this.parts.push(segment.text) < segment.total) continue;
      const text = Buffer.from(this.parts.join(''), 'base64url').toString();
      this.parts = [];
      this.connection.receive(this, text);
    }
  }

  private answer(): void {
    if (!this.openPoll) return;
    const call = (name: string, args: string): string =>
      `parent.${name}${this.callback}?.(${args});\n`;
    const packet = this.nextPacket++;
    // Parsed rather than written as a literal, in which a `__proto__` key would set a prototype.
    const messages = JSON.stringify(`[${this.outbox.splice(0).join(',')}]`);
    const script =
      (packet === 0 ? call('pLPCommand', `'start', '${this.id}', '${this.id}'`) : '') +
      call('pRTLPCB', `${packet}, JSON.parse(${messages})`) +
      (this.closed ? call('pLPCommand', `'close', ${packet}`) : '');
    const headers = {
      'Content-Type': 'text/javascript; charset=utf-8',
      'Cache-Control': 'no-store',
    };
    this.openPoll.writeHead(200, headers).end(script);
    this.openPoll = undefined;
  }

  private drop(): void {
    this.close();
    this.connection.lost(this);
  }
}
