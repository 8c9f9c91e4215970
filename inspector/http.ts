import type { IncomingMessage, ServerResponse } from 'node:http';

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; " +
    "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** A request that the inspector turns down, with a sentence for the user. */
export class InspectorError extends Error {
  constructor(
    message: string,
    readonly status = 400,
  ) {
    super(message);
  }
}

/** Starts a response, with the headers that keep other pages from using it. */
export function respond(response: ServerResponse, status: number, type: string): ServerResponse {
  return response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` });
}

/**
 * Throws unless the request comes from the inspector's own page, or from a program. The check of
 * `Host` stops a web site that points its own name at this machine.
 */
export function requireOwnPage({ headers, socket, method, url }: IncomingMessage): void {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  const ownHosts = [`127.0.0.1:${socket.localPort}`, `localhost:${socket.localPort}`];
  if (!ownHosts.includes(host)) {
    throw new InspectorError(`The inspector answers only at http://${ownHosts[0]}.`, 403);
  }
  // A link from elsewhere may open the page, which holds no data until its own script runs.
  const opensPage = method === 'GET' && url === '/' && headers['sec-fetch-dest'] === 'document';
  const foreignSite = site !== 'none' && site !== 'same-origin' && !opensPage;
  if (foreignSite || (origin !== undefined && origin !== `http://${host}`)) {
    throw new InspectorError('Other web pages may not use the inspector.', 403);
  }
}

/** Reads a body as text. Returns undefined as soon as it is longer than `maxBytes`. */
export async function readAtMost(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
): Promise<string | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
