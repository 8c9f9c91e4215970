import type { IncomingMessage, ServerResponse } from 'node:http';
import { unescape } from 'node:querystring';
import { z } from 'zod';
import { RulesSyntaxError } from '../../rules/request.js';
import { identify } from './caller.js';
import { denied, invalid } from './errors.js';
import { errorBody, readText } from './http.js';
import { parseMessage } from './messages.js';
import { callMethod } from './methods.js';
import type { Projects } from './projects.js';
import { route } from './rest-routes.js';
import { MAX_REQUEST_BYTES } from './size.js';
import { WEBCHANNEL_PATH, type WebChannels } from './webchannel.js';

const LOCAL_ORIGIN = /^https?:\/\/(([\w-]+\.)*localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/;
const RULES_ROUTE = /^PUT \/emulator\/v1\/projects\/([^/]+):securityRules$/;
const CLEAR_ROUTE = /^DELETE \/emulator\/v1\/(projects\/[^/]+\/databases\/[^/]+)\/documents$/;
const rulesUpload = z.object({
  rules: z.object({ files: z.tuple([z.object({ content: z.string() })]) }),
});

async function readBody(request: IncomingMessage): Promise<object> {
  const text = await readText(request, MAX_REQUEST_BYTES);
  try {
    return z.looseObject({}).parse(JSON.parse(text || '{}'));
  } catch {
    throw invalid('The request body is not a JSON object.');
  }
}

function uploadRules(projects: Projects, project: string, body: object): void {
  const [{ content }] = parseMessage(rulesUpload, body, 'rules upload').rules.files;
  try {
    projects.setRules(content, project);
  } catch (error) {
    throw error instanceof RulesSyntaxError ? invalid(`Bad rules: ${error.message}`) : error;
  }
}

async function answer(projects: Projects, url: URL, request: IncomingMessage): Promise<object> {
  const { method: verb = 'GET', headers } = request;
  const body = await readBody(request);
  const line = `${verb} ${url.pathname}`;
  const [, project] = RULES_ROUTE.exec(line) ?? [];
  const [, database] = CLEAR_ROUTE.exec(line) ?? [];
  if (project) uploadRules(projects, project, body);
  if (database) projects.database(unescape(database)).clear();
  if (project || database || line === 'GET /') return {};
  const [method, message] = route(verb, url, body);
  return callMethod(projects, method, identify(headers.authorization, 'rest'), message);
}

/** Serves REST, WebChannel and the emulator endpoints, to programs and to pages on this machine. */
export async function serveHttp(
  projects: Projects,
  webChannels: WebChannels,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const reply = (code: number, body: object): void => {
    response.writeHead(code, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  };
  try {
    const { origin, 'access-control-request-headers': asked } = request.headers;
    if (origin !== undefined) {
      // Anyone can claim to be the owner, so a page from elsewhere must not get this far.
      if (!LOCAL_ORIGIN.test(origin)) throw denied('Only pages served from localhost may call.');
      response.setHeader('access-control-allow-origin', origin);
      response.setHeader('access-control-allow-credentials', 'true');
      response.setHeader('access-control-allow-methods', 'GET, POST, PUT, PATCH, DELETE');
      if (asked) response.setHeader('access-control-allow-headers', asked);
    }
    const url = new URL(request.url ?? '/', 'http://localhost');
    if (request.method === 'OPTIONS') reply(200, {});
    else if (url.pathname.startsWith(WEBCHANNEL_PATH))
      await webChannels.serve(url, request, response);
    else reply(200, await answer(projects, url, request));
  } catch (error) {
    const body = errorBody(error);
    reply(body.error.code, body);
  }
}
