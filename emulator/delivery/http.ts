import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export const LOOPBACK = '127.0.0.1';

export interface LoopbackServer {
  readonly host: string;
  close(): void;
}

/** Serves on a loopback port, by default a free one. */
export async function serve(listener: RequestListener, port = 0): Promise<LoopbackServer> {
  const server = createServer(listener);
  await once(server.listen(port, LOOPBACK), 'listening');
  return {
    host: `${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}

/**
 * GETs `url`, or POSTs `json` to it. Unlike `fetch` it waits as long as it is told to, and it never
 * reuses a connection that the server may be closing.
 */
export async function send(
  url: string,
  json?: unknown,
  timeoutMs?: number,
): Promise<{ status: number; body: string }> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const outgoing = request(url, {
      agent: false,
      timeout: timeoutMs,
      ...(json !== undefined && {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
      }),
    });
    outgoing.on('response', resolve).on('error', reject);
    outgoing.on('timeout', () => outgoing.destroy(new Error(`no answer in ${timeoutMs} ms`)));
    outgoing.end(JSON.stringify(json));
  });
  return { status: response.statusCode ?? 0, body: await text(response) };
}
