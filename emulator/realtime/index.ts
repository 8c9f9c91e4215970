import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer, type WebSocket } from 'ws';
import type { DatabaseOptions, EmbeddedDatabase } from '../contract.js';
import { invalid, toRefusal } from './refusal.js';
import { serveData } from './rest/data.js';
import { readRequest, refusalReply, sendReply, targetOf } from './rest/exchange.js';
import { serveRules } from './rest/settings.js';
import { Connection, controlMessage, type Transport } from './socket/connection.js';
import { LongPolling } from './socket/long-poll.js';
import { MAX_MESSAGE_LENGTH, serveWebSocket } from './socket/websocket.js';
import { compileRules, Namespace } from './store/namespace.js';

const OPEN_RULES = '{ "rules": { ".read": true, ".write": true } }';

/** The embedded Realtime Database, which code in the same process can also use directly. */
export interface EmbeddedRealtime extends EmbeddedDatabase {
  /** The instance of this name, which is made if it is new. */
  namespace(name: string): Namespace;
  /** The instances that have been used. */
  namespaceNames(): string[];
}

/** Serves any number of databases from memory, on loopback. They are open until rules are set. */
export async function startRealtime(options: DatabaseOptions): Promise<EmbeddedRealtime> {
  const host = new Host(options);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_LENGTH });
  // Idle connections stay open, so that a client never reuses one that is just being closed.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    host.serveHttp(request, response).catch((error: unknown) => {
      sendReply(response, refusalReply(toRefusal(error)));
    });
  });
  server.on('upgrade', (request, socket, head) => {
    sockets.handleUpgrade(request, socket, head, (opened) => host.serveSocket(request, opened));
  });
  await once(server.listen(options.port, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    setRules: (source) => host.setRules(source),
    namespace: (name) => host.namespace(name),
    namespaceNames: () => [...host.namespaces.keys()],
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await closed;
    },
  };
}

class Host {
  readonly namespaces = new Map<string, Namespace>();
  private readonly connections = new Map<string, Connection>();
  private readonly longPolling = new LongPolling();
  private defaultRules = compileRules(OPEN_RULES);

  constructor(private readonly options: DatabaseOptions) {}

  setRules(source: string): void {
    this.defaultRules = compileRules(source);
    for (const namespace of this.namespaces.values()) namespace.notify();
  }

  async serveHttp(message: IncomingMessage, response: ServerResponse): Promise<void> {
    if (message.method === 'OPTIONS') return sendReply(response, { status: 204 });
    const [path, parameters] = targetOf(message);
    if (path === '/.lp') {
      if (parameters.has('start')) this.namespaceOf(message);
      return this.longPolling.serve(parameters, response, (first) => this.connect(message, first));
    }
    const [request] = await Promise.all([readRequest(message), this.delay()]);
    const serve = /^\/\.settings\/rules\/?$/.test(request.path) ? serveRules : serveData;
    sendReply(response, serve(this.namespaceOf(message), request));
  }

  serveSocket(request: IncomingMessage, socket: WebSocket): void {
    socket.on('error', () => socket.terminate());
    const polling = this.connections.get(targetOf(request)[1].get('s') ?? '');
    try {
      serveWebSocket(socket, (transport) => {
        polling?.offer(transport);
        return polling ?? this.connect(request, transport);
      });
    } catch (error) {
      // A shutdown message makes the SDK print the reason and stop reconnecting.
      socket.send(controlMessage('s', toRefusal(error).message));
      socket.close();
    }
  }

  private connect(request: IncomingMessage, transport: Transport): Connection {
    const connection: Connection = new Connection(
      this.namespaceOf(request),
      transport,
      request.headers.host,
      () => this.delay(),
      () => this.connections.delete(connection.id),
    );
    this.connections.set(connection.id, connection);
    return connection;
  }

  private namespaceOf(request: IncomingMessage): Namespace {
    const name = targetOf(request)[1].get('ns');
    if (!name) {
      throw invalid(
        `Name a database in the URL, as in ?ns=${this.options.projectId}-default-rtdb.`,
      );
    }
    return this.namespace(name);
  }

  namespace(name: string): Namespace {
    const namespace =
      this.namespaces.get(name) ?? new Namespace(name, this.options, () => this.defaultRules);
    this.namespaces.set(name, namespace);
    return namespace;
  }

  private delay(): Promise<void> | undefined {
    const milliseconds = this.options.latency?.() ?? 0;
    return milliseconds > 0 ? sleep(milliseconds) : undefined;
  }
}
