/** WebChannel, the transport over which `firebase/firestore` listens and writes in a browser. */
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isStreamMethod, type StreamMethod } from './conversation.js';
import { invalid, quote, unimplemented } from './errors.js';
import { readText } from './http.js';
import type { Projects } from './projects.js';
import { MAX_REQUEST_BYTES, requestTooLarge } from './size.js';
import { frame, KEEP_ALIVE_MS, WebChannelSession } from './webchannel-session.js';

/** How the path of every WebChannel request starts. */
export const WEBCHANNEL_PATH = '/google.firestore.v1.Firestore/';

const PROTOCOL_VERSION = 8;
const SERVER_VERSION = 12;
/** A POST may hold several requests, and percent-encoding can triple each. */
const MAX_POST_BYTES = 10 * MAX_REQUEST_BYTES;
const HEADERS = {
  'content-type': 'text/plain; charset=utf-8',
  'cache-control': 'no-store',
  // Without this, a browser holds back the start of a response to guess its type.
  'x-content-type-options': 'nosniff',
};

function wholeNumber(parameters: URLSearchParams, name: string, byDefault = 0): number {
  const text = parameters.get(name);
  if (text === null) return byDefault;
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw invalid(`The WebChannel parameter ${name} must be a whole number.`);
}

/** A request, or the error with which it ends its stream. */
function decodeRequest(json: string): unknown {
  if (Buffer.byteLength(json) > MAX_REQUEST_BYTES) return requestTooLarge();
  try {
    return JSON.parse(json);
  } catch {
    return invalid('A WebChannel request is not JSON.');
  }
}

function requestsOf(form: URLSearchParams): unknown[] {
  const fields = new Map(form);
  const requests: unknown[] = [];
  for (let index = 0, count = wholeNumber(form, 'count'); index < count; index++) {
    const json = fields.get(`req${index}___data__`);
    if (json === undefined) throw invalid(`The WebChannel POST lacks its request ${index}.`);
    requests.push(decodeRequest(json));
  }
  return requests;
}

/** The SDK puts its headers in the form, or in older versions the URL, to save a CORS preflight. */
function authorizationOf(url: URL, form: URLSearchParams): string | undefined {
  const headers = form.get('headers') ?? url.searchParams.get('$httpHeaders') ?? '';
  return /^authorization:(.*)$/im.exec(headers)?.[1]?.trim();
}

/** The open sessions of one server. */
export class WebChannels {
  readonly #sessions = new Map<string, WebChannelSession>();

  constructor(private readonly projects: Projects) {}

  /** Serves one HTTP request. It throws only before it has begun to answer. */
  async serve(url: URL, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, method = ''] = /\/(\w+)\/channel$/.exec(url.pathname) ?? [];
    if (!isStreamMethod(method)) throw unimplemented(quote(url.pathname));
    const query = url.searchParams;
    const form = new URLSearchParams(await readText(request, MAX_POST_BYTES));
    const reply = (body: unknown): void =>
      void response.writeHead(200, HEADERS).end(frame(JSON.stringify(body)));

    const id = query.get('SID');
    if (id === null) {
      if (request.method !== 'POST') throw invalid('A WebChannel session starts with a POST.');
      const authorization = authorizationOf(url, form) ?? request.headers.authorization;
      const opened = this.#open(method, authorization, requestsOf(form));
      return reply([[0, ['c', opened, '', PROTOCOL_VERSION, SERVER_VERSION, KEEP_ALIVE_MS]]]);
    }
    const session = this.#sessions.get(id);
    // The SDK looks for these two words, and then opens a new session.
    if (!session) throw invalid('Unknown SID: this WebChannel session has ended.');
    if (query.get('TYPE') === 'terminate') {
      session.close();
      return void response.writeHead(200, HEADERS).end();
    }
    session.acknowledge(wholeNumber(query, 'AID'));
    if (request.method === 'POST') {
      session.receive(wholeNumber(form, 'ofs'), requestsOf(form));
      return reply(session.receipt());
    }
    const timeoutMs = Math.min(wholeNumber(query, 'TO', KEEP_ALIVE_MS), KEEP_ALIVE_MS);
    response.writeHead(200, HEADERS);
    session.attach(response, { longPolling: query.get('CI') === '1', timeoutMs });
  }

  /** Ends every session. */
  close(): void {
    for (const session of this.#sessions.values()) session.close();
  }

  #open(method: StreamMethod, authorization: string | undefined, requests: unknown[]): string {
    const id = randomUUID();
    const forget = (): void => void this.#sessions.delete(id);
    const session = new WebChannelSession(this.projects, method, authorization, forget);
    this.#sessions.set(id, session);
    session.receive(0, requests);
    return id;
  }
}
