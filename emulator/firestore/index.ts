import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { ServerCredentials } from '@grpc/grpc-js';
import type { EmbeddedFirestore } from '../contract.js';
import type { FirestoreOptions } from './database.js';
import { createGrpcServer } from './grpc.js';
import { Projects } from './projects.js';
import { serveHttp } from './rest.js';
import { parseSavedDocument } from './saved-documents.js';
import { WebChannels } from './webchannel.js';

/** How an HTTP/2 connection starts, and no HTTP/1 request does. */
const HTTP2_PREFACE = 'PRI';

/** Starts the embedded Firestore, serving gRPC, REST and WebChannel on one loopback port. */
export async function startFirestore(options: FirestoreOptions): Promise<EmbeddedFirestore> {
  const projects = new Projects(options);
  const grpc = createGrpcServer(projects);
  const injector = grpc.createConnectionInjector(ServerCredentials.createInsecure());
  const webChannels = new WebChannels(projects);
  // Idle connections stay open, so that a client never reuses one that is just being closed.
  const rest = createHttpServer(
    { keepAliveTimeout: 0 },
    (request, response) => void serveHttp(projects, webChannels, request, response),
  );
  const sockets = new Set<Socket>();

  const server = createServer({ noDelay: true }, (socket) => {
    const peer = `${socket.remoteAddress}:${socket.remotePort}`;
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      sockets.delete(socket);
      projects.disconnect(peer);
    });
    let head = Buffer.alloc(0);
    socket.on('data', function sniff(chunk: Buffer) {
      head = Buffer.concat([head, chunk]);
      if (head.length < HTTP2_PREFACE.length) return;
      socket.off('data', sniff).pause().unshift(head);
      if (head.toString('latin1', 0, HTTP2_PREFACE.length) === HTTP2_PREFACE) {
        injector.injectConnection(socket);
      } else {
        rest.emit('connection', socket);
        socket.resume();
      }
    });
  });
  await once(server.listen(options.port, '127.0.0.1'), 'listening');

  return {
    port: (server.address() as AddressInfo).port,
    setRules: (source) => projects.setRules(source),
    setIndexes: (source) => projects.setIndexes(source),
    savedDocuments: () => projects.savedDocuments(),
    restoreDocument(saved, projectFor) {
      const document = parseSavedDocument(saved, projectFor);
      projects.database(document.name).restore(document);
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      grpc.forceShutdown();
      webChannels.close();
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}
