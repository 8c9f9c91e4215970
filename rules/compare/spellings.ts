/** The ways in which a client can send what the search found. */
import { entriesOf, valueAt, type World } from '../audit/logic/world.js';
import { toJson } from '../audit/witness-parts.js';
import { isMap } from '../firestore/value.js';
import { startsWith } from '../realtime/data/path.js';
import type { Request } from '../request.js';

/** The same query on every collection of that name. */
export function asCollectionGroup(request: Request): Request {
  return { ...request, query: { ...request.query, collectionGroup: true } };
}

/** The same query, narrowed to the world's one document. Rules then know its id. */
export function byDocumentId(request: Request, { path }: World): Request {
  const where = [...((request.query?.where as unknown[]) ?? []), ['__name__', '==', path.at(-1)]];
  return { ...request, query: { ...request.query, where } };
}

/** A Realtime Database `set`, as an update that also writes what else differs after it in the world. */
export function withOtherWrites(request: Request, { path, before, after }: World): Request {
  const others = entriesOf(after).filter(
    ([at, value]) =>
      !startsWith(at, path) && !startsWith(path, at) && valueAt(before, at) !== value,
  );
  if (others.length === 0) return request;
  const entries = others.map(([at, value]) => [at.join('/'), isMap(value) ? true : toJson(value)]);
  const data = Object.fromEntries([[path.join('/'), request.data], ...entries]) as unknown;
  return { ...request, method: 'update', path: '/', data };
}
