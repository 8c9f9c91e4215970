/** What REST and WebChannel share. */
import type { IncomingMessage } from 'node:http';
import { status } from '@grpc/grpc-js';
import { asFirestoreError } from './errors.js';
import { requestTooLarge } from './size.js';

const HTTP_STATUS: Partial<Record<status, number>> = {
  [status.INVALID_ARGUMENT]: 400,
  [status.FAILED_PRECONDITION]: 400,
  [status.UNAUTHENTICATED]: 401,
  [status.PERMISSION_DENIED]: 403,
  [status.NOT_FOUND]: 404,
  [status.ALREADY_EXISTS]: 409,
  [status.ABORTED]: 409,
  [status.UNIMPLEMENTED]: 501,
};

/** An error in the JSON form of Google's APIs. `code` is the HTTP status. */
export function errorBody(error: unknown): {
  error: { code: number; message: string; status: string };
} {
  const { code, message } = asFirestoreError(error);
  return { error: { code: HTTP_STATUS[code] ?? 500, message, status: status[code] } };
}

/** Reads a body to its end, so that the client gets the answer, and refuses one that is too large. */
export async function readText(request: IncomingMessage, maxBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= maxBytes) chunks.push(chunk);
  }
  if (size > maxBytes) throw requestTooLarge();
  return Buffer.concat(chunks).toString();
}
