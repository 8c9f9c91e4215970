/**
 * Realtime Database over REST. The Admin SDK's socket client answers reads from its cache whenever
 * another handler has a write or a transaction in flight, which breaks the reconcile protocol, and
 * it throws on a key named `hasOwnProperty`. Each REST read is answered by the server.
 */
import http from 'node:http';
import https from 'node:https';
import type { App } from 'firebase-admin/app';

export interface RestRequest {
  readonly method: 'GET' | 'PUT' | 'PATCH';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** A failure status that the caller handles. */
  readonly expect?: number;
}

export interface RestReply {
  readonly status: number;
  readonly json: unknown;
  readonly etag?: string;
}

export type Rest = (request: RestRequest) => Promise<RestReply>;

/** The answer to a read with `if-none-match` whose ETag still holds. It has no body. */
export const NOT_MODIFIED = 304;
const MAX_SOCKETS = 32;
const TIMEOUT_MS = 50_000;
const TOKEN_MARGIN_MS = 5 * 60_000;

/** The instance that a database URL names, in production's spelling or an emulator's. */
export function instanceOf(databaseURL: string): string {
  const url = new URL(databaseURL);
  return url.searchParams.get('ns') ?? (url.hostname.split('.')[0] as string);
}

function tokenSource(app: App): () => Promise<string> {
  let token: Promise<string> | undefined;
  let expires = Infinity;
  const fetchToken = async (): Promise<string> => {
    expires = Infinity;
    try {
      const fresh = await app.options.credential?.getAccessToken();
      if (!fresh) throw new Error('The Firebase app has no credential.');
      expires = Date.now() + fresh.expires_in * 1000 - TOKEN_MARGIN_MS;
      return fresh.access_token;
    } catch (error) {
      token = undefined;
      throw error;
    }
  };
  return () => (token && Date.now() < expires ? token : (token = fetchToken()));
}

export function connectRest(app: App, databaseURL: string): Rest {
  const emulator = process.env.FIREBASE_DATABASE_EMULATOR_HOST;
  const origin = new URL(emulator ? `http://${emulator}` : databaseURL);
  const ns = emulator ? instanceOf(databaseURL) : undefined;
  const token = emulator ? async () => 'owner' : tokenSource(app);
  const transport = origin.protocol === 'http:' ? http : https;
  const agent = new transport.Agent({ keepAlive: true, maxSockets: MAX_SOCKETS });

  const send: Rest = async (call) => {
    const { method, path, headers, body } = call;
    const query = Object.entries({ ns, ...call.query })
      .flatMap(([name, value]) => (value ? [`${name}=${encodeURIComponent(value)}`] : []))
      .join('&');
    const options = {
      agent,
      method,
      path: `/${path.split('/').map(encodeURIComponent).join('/')}.json?${query}`,
      headers: { ...headers, authorization: `Bearer ${await token()}` },
      timeout: TIMEOUT_MS,
    };
    const response = await new Promise<http.IncomingMessage | 'stale'>((resolve, reject) => {
      const request = transport.request(origin, options, resolve);
      request.on('timeout', () => request.destroy(new Error(`${method} /${path} timed out.`)));
      request.on('error', (error: NodeJS.ErrnoException) => {
        if (request.reusedSocket && error.code === 'ECONNRESET') resolve('stale');
        else reject(error);
      });
      request.end(method === 'GET' ? undefined : JSON.stringify(body ?? null));
    });
    // The server had closed an idle connection. Every request here is safe to send twice.
    if (response === 'stale') return send(call);
    const text = Buffer.concat((await response.toArray()) as Buffer[]).toString();
    const status = response.statusCode ?? 0;
    if (status === call.expect || status === NOT_MODIFIED) return { status, json: undefined };
    if (status >= 300) {
      throw new Error(
        `Realtime Database answered ${method} /${path} with ${status}: ${text.slice(0, 300).trim()}`,
      );
    }
    return { status, json: text === '' ? null : JSON.parse(text), etag: response.headers.etag };
  };
  return send;
}
