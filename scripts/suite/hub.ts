/**
 * The Emulator hub, which `@firebase/rules-unit-testing` asks what is running. The Firebase CLI's own
 * hub does not know the embedded databases, so this one stands in front of it.
 */
import { request as forward, type RequestListener } from 'node:http';
import { LOOPBACK, serve, type LoopbackServer } from '../../emulator/delivery/http.js';
import { cliEmulators, type Settings } from './settings.js';

/** Lists the suite's emulators, and passes any other request on to the Firebase CLI, if that runs. */
export function serveHub(settings: Settings): Promise<LoopbackServer> {
  const { emulators, ports } = settings;
  const withFunctions = emulators.includes('functions') ? (['eventarc', 'tasks'] as const) : [];
  const running = (['hub', ...emulators, ...withFunctions] as const).map((name) => {
    const listen = [{ address: LOOPBACK, family: 'IPv4', port: ports[name] }];
    return [name, { name, host: LOOPBACK, port: ports[name], listen }];
  });

  const listener: RequestListener = (request, response) => {
    const { method, url: path = '/', headers } = request;
    const reply = (status: number, body: object): void => {
      // As on the Firebase CLI's hub, a page may read the list.
      const type = { 'content-type': 'application/json', 'access-control-allow-origin': '*' };
      response.writeHead(status, type).end(JSON.stringify(body));
    };
    if (method === 'GET' && path === '/emulators') return reply(200, Object.fromEntries(running));
    if (cliEmulators(settings).length === 0) {
      return reply(400, { error: 'Only databases are running, so the hub has only /emulators.' });
    }
    const target = { host: LOOPBACK, port: ports.cliHub, method, path, headers, agent: false };
    const outgoing = forward(target, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    request.pipe(outgoing.on('error', () => response.destroy()));
  };
  return serve(listener, ports.hub);
}
