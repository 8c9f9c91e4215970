import { toExport, toJson } from '../../../rules/realtime/data/json.js';
import { childrenOf, type Node } from '../../../rules/realtime/data/node.js';
import { checkPath, splitPath, type Path } from '../../../rules/realtime/data/path.js';
import { invalid, notImplemented, parseJson, Refusal } from '../refusal.js';
import { hashOf } from '../store/compare.js';
import type { Namespace } from '../store/namespace.js';
import type { Reply, RestRequest } from './exchange.js';
import { pushId } from './push-id.js';
import { parseRestQuery, QUERY_PARAMETERS } from './query.js';

const NULL_ETAG = 'null_etag';
const WRITES = ['PUT', 'PATCH', 'POST', 'DELETE'];

/** The query parameters that production refuses to combine in one request. */
const CONFLICTS = {
  'a query': WRITES,
  shallow: [...WRITES, 'a query'],
  'X-Firebase-ETag': ['PATCH', 'a query', 'shallow'],
  'if-match': ['GET', 'PATCH', 'POST', 'print=silent'],
  'if-none-match': [...WRITES, 'a query', 'shallow', 'print=silent'],
};

export function serveData(namespace: Namespace, request: RestRequest): Reply {
  if (/^\/\.(settings|inspect|info)\b/.test(request.path)) throw notImplemented('this endpoint');
  checkCombination(request);
  const path = splitPath(request.path);
  return request.method === 'GET'
    ? read(namespace, request, path)
    : write(namespace, request, path);
}

function checkCombination({ method, parameters, headers }: RestRequest): void {
  if (method !== 'GET' && !WRITES.includes(method)) throw notImplemented(method);
  const allowed = { print: ['pretty', 'silent'], shallow: ['true', 'false'], format: ['export'] };
  for (const [name, values] of Object.entries(allowed)) {
    const value = parameters.get(name);
    if (value !== null && !values.includes(value))
      throw invalid(`${name} must be ${values.join(' or ')}.`);
  }
  const uses: Record<string, boolean> = {
    [method]: true,
    'a query': QUERY_PARAMETERS.some((name) => parameters.has(name)),
    shallow: parameters.get('shallow') === 'true',
    'print=silent': parameters.get('print') === 'silent',
    'X-Firebase-ETag': headers['x-firebase-etag'] === 'true',
    'if-match': 'if-match' in headers,
    'if-none-match': 'if-none-match' in headers,
  };
  for (const [feature, others] of Object.entries(CONFLICTS)) {
    const other = uses[feature] && others.find((name) => uses[name]);
    if (other) throw invalid(`Mixing ${feature} and ${other} is not supported.`);
  }
}

function read(namespace: Namespace, request: RestRequest, path: Path): Reply {
  const query = parseRestQuery(request.parameters);
  const known = request.headers['if-none-match'];
  if (known !== undefined && known === etagOf(namespace.peek(checkPath(path)))) {
    namespace.readUnchanged(request.identity, path);
    return { status: 304, etag: known };
  }
  const node = namespace.read(request.identity, checkPath(path), query);
  if (request.parameters.get('shallow') === 'true' && node?.children) {
    const keys = Array.from(childrenOf(node), ([key]) => [key, true]);
    return success(request, node, () => Object.fromEntries(keys));
  }
  // A query that matches none of the children gives an empty object, not null.
  const none = !node && namespace.peek(path)?.children;
  return success(request, node, () => (none ? {} : render(request, node)));
}

function write(namespace: Namespace, request: RestRequest, target: Path): Reply {
  const { method, identity, headers, body } = request;
  const data = method === 'DELETE' ? null : parseJson(body, 'The request body');
  const path = method === 'POST' ? [...target, pushId()] : target;
  const etag = headers['if-match'];
  try {
    const hash = etag === NULL_ETAG ? '' : etag === '' ? NULL_ETAG : etag;
    namespace.write(identity, { method: method === 'PATCH' ? 'update' : 'set', path, data }, hash);
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== 'datastale') throw error;
    const current = namespace.read(identity, path);
    return {
      status: error.status,
      text: JSON.stringify(render(request, current)),
      etag: etagOf(current),
    };
  }
  const written = (at: Path): unknown =>
    at.at(-1) === '.priority'
      ? (namespace.peek(at.slice(0, -1))?.priority ?? null)
      : render(request, namespace.peek(at));
  return success(request, namespace.peek(path), () => {
    if (method === 'POST') return { name: path.at(-1) };
    if (method !== 'PATCH') return written(path);
    const keys = Object.keys(data as object);
    return Object.fromEntries(keys.map((key) => [key, written([...path, ...splitPath(key)])]));
  });
}

function success({ parameters, headers }: RestRequest, node: Node, json: () => unknown): Reply {
  const tagged =
    headers['x-firebase-etag'] === 'true' || 'if-match' in headers || 'if-none-match' in headers;
  const etag = tagged ? etagOf(node) : undefined;
  const print = parameters.get('print');
  if (print === 'silent') return { status: 204, etag };
  return { status: 200, etag, text: JSON.stringify(json(), null, print === 'pretty' ? 2 : 0) };
}

function render({ parameters }: RestRequest, node: Node): unknown {
  return parameters.has('format') ? toExport(node) : toJson(node);
}

function etagOf(node: Node): string {
  return node ? hashOf(node) : NULL_ETAG;
}
