import { isObject, toExport } from '../../../rules/realtime/data/json.js';
import { checkPath, splitPath, type Path } from '../../../rules/realtime/data/path.js';
import type { Write } from '../../../rules/realtime/data/write.js';
import { identify, SIGNED_OUT } from '../identity.js';
import { invalid, notImplemented, Refusal, toRefusal } from '../refusal.js';
import type { Namespace, Watcher } from '../store/namespace.js';
import { DisconnectWrites } from './disconnect-writes.js';
import { overwrite, revocation, updateFor, type Listener } from './listener.js';
import { parseSocketQuery } from './query.js';

const MAX_REQUEST_BYTES = 16 * 1024 * 1024;

type Body = Record<string, unknown>;

/** One client's requests, listeners and identity. Data is pushed before its write is answered. */
export class Session {
  private identity = SIGNED_OUT;
  private readonly listeners = new Map<string, Listener>();
  private readonly disconnectWrites = new DisconnectWrites();

  constructor(
    private readonly namespace: Namespace,
    private readonly send: (message: object) => void,
  ) {
    namespace.watchers.add(this.refresh);
  }

  handle({ r: id, a: action, b: body }: Body, bytes: number): void {
    try {
      if (bytes > MAX_REQUEST_BYTES) {
        throw new Refusal('write_too_big', 'A write from an SDK can be at most 16 MiB. Split it.');
      }
      const result = this.perform(action, isObject(body) ? body : {});
      this.send({ r: id, b: { s: 'ok', d: result === undefined ? {} : result } });
    } catch (error) {
      const { code, message } = toRefusal(error);
      this.send({ r: id, b: { s: code, d: message } });
    }
  }

  end(): void {
    this.namespace.watchers.delete(this.refresh);
    for (const write of this.disconnectWrites.take()) {
      try {
        this.namespace.write(this.identity, write);
      } catch {
        // The rules are checked again now. The client is gone, so a refusal is not reported.
      }
    }
  }

  /** Rules are checked before anything is sent, so the write that ends a grant is never seen. */
  private readonly refresh: Watcher = (change) => {
    for (const [id, listener] of this.listeners) {
      if (this.namespace.canRead(this.identity, listener.path, listener.query)) {
        const update = change && updateFor(listener, change);
        if (update) this.send(update);
      } else {
        this.listeners.delete(id);
        this.send(revocation(listener));
      }
    }
  };

  private perform(action: unknown, body: Body): unknown {
    const { namespace, identity } = this;
    switch (action) {
      case 'auth':
      case 'gauth':
      case 'unauth': {
        const credential = action === 'unauth' ? undefined : String(body.cred);
        this.identity = identify(credential, body.noauth === true ? null : body.authvar);
        this.refresh();
        return { auth: this.identity.auth ?? null };
      }
      case 'g':
        return toExport(
          namespace.read(identity, checkPath(pathOf(body)), parseSocketQuery(body.q)),
        );
      case 'q':
        return this.listen(body);
      case 'n':
        this.listeners.delete(listenerId(body));
        return undefined;
      case 'p':
      case 'm': {
        const hash = typeof body.h === 'string' ? body.h : undefined;
        return namespace.write(identity, writeOf(action === 'm', body), hash);
      }
      case 'o':
      case 'om': {
        const write = writeOf(action === 'om', body);
        namespace.rehearse(identity, write);
        return this.disconnectWrites.add(write);
      }
      case 'oc':
        return this.disconnectWrites.cancel(pathOf(body));
      // Usage statistics and App Check tokens have no effect here.
      case 's':
      case 'appcheck':
      case 'unappeck':
        return undefined;
      default:
        throw notImplemented(`the action ${JSON.stringify(action)}`);
    }
  }

  private listen(body: Body): object {
    const [path, query] = [checkPath(pathOf(body)), parseSocketQuery(body.q)];
    const listener = { path, query, wire: body.q, tag: body.t };
    this.send(overwrite(listener, this.namespace.read(this.identity, path, query, true)));
    this.listeners.set(listenerId(body), listener);
    return this.namespace.isIndexed(path, query) ? {} : { w: ['no_index'] };
  }
}

function pathOf({ p: path }: Body): Path {
  if (typeof path !== 'string') throw invalid('The request names no path.');
  return splitPath(path);
}

function writeOf(merge: boolean, body: Body): Write {
  return { method: merge ? 'update' : 'set', path: pathOf(body), data: body.d };
}

function listenerId(body: Body): string {
  return JSON.stringify([pathOf(body), body.t]);
}
