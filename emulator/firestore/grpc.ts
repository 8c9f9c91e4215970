import { Metadata, Server } from '@grpc/grpc-js';
import type * as grpc from '@grpc/grpc-js';
import { identify, type Caller } from './caller.js';
import { Conversation, isStreamMethod, type StreamMethod } from './conversation.js';
import { asFirestoreError } from './errors.js';
import { callMethod } from './methods.js';
import type { Projects } from './projects.js';
import { firestoreService } from './protos.js';
import { MAX_REQUEST_BYTES } from './size.js';

type Call = Pick<grpc.ServerUnaryCall<unknown, object>, 'metadata' | 'getPeer'>;

function callerOf(call: Call): Caller {
  // A server SDK may send its own credentials as well as the emulator's header.
  const headers = call.metadata.get('authorization').map(String);
  return identify(
    headers.find((header) => header === 'Bearer owner') ?? headers[0],
    call.getPeer(),
  );
}

function decoded(request: unknown): unknown {
  if (request instanceof Error) throw request;
  return request;
}

function toStatus(error: unknown): Partial<grpc.StatusObject> {
  const { code, message } = asFirestoreError(error);
  return { code, details: message };
}

function converse(
  projects: Projects,
  method: StreamMethod,
  call: grpc.ServerDuplexStream<unknown, object>,
): void {
  const conversation = new Conversation(projects, method, {
    caller: () => callerOf(call),
    send: (response) => call.write(response),
    fail: (error) => call.emit('error', toStatus(error)),
  });
  call.on('data', (request: unknown) => conversation.receive(request));
  call.on('end', () => conversation.finish(() => call.end()));
  call.on('cancelled', () => conversation.close());
}

export function createGrpcServer(projects: Projects): Server {
  const service = firestoreService();
  const answer = async (method: string, call: Call & { request: unknown }): Promise<object> =>
    callMethod(projects, method, callerOf(call), decoded(call.request));

  const implementation: grpc.UntypedServiceImplementation = {};
  for (const [method, { responseStream }] of Object.entries(service)) {
    const unary: grpc.handleUnaryCall<unknown, object> = (call, done) => {
      answer(method, call).then(
        (response) => done(null, response),
        (error: unknown) => done(toStatus(error)),
      );
    };
    const streaming: grpc.handleServerStreamingCall<unknown, object> = (call) => {
      // The server SDKs take an error without headers for a lost request, and retry for seconds.
      call.sendMetadata(new Metadata());
      answer(method, call).then(
        (responses) => {
          for (const response of responses as object[]) call.write(response);
          call.end();
        },
        (error: unknown) => call.emit('error', toStatus(error)),
      );
    };
    if (isStreamMethod(method)) {
      implementation[method] = (call: grpc.ServerDuplexStream<unknown, object>) =>
        converse(projects, method, call);
    } else implementation[method] = responseStream ? streaming : unary;
  }
  const server = new Server({ 'grpc.max_receive_message_length': 10 * MAX_REQUEST_BYTES });
  server.addService(service, implementation);
  return server;
}
