import type { Caller } from './caller.js';
import type { Database, Watcher } from './database.js';
import { present, type Change } from './documents.js';
import { asFirestoreError, invalid } from './errors.js';
import { parseRequest, type Request } from './messages.js';
import { documentName } from './names.js';
import type { Projects } from './projects.js';
import { ListenTarget } from './targets.js';
import { now } from './time.js';

function checkpoint(): { readTime: string; resumeToken: string } {
  const readTime = now();
  return { readTime, resumeToken: Buffer.from(readTime).toString('base64') };
}

/** One Listen call. A target that fails is removed with its cause; the others go on. */
export class ListenStream {
  readonly #targets = new Map<number, ListenTarget>();
  #database: Database | undefined;

  constructor(
    private readonly projects: Projects,
    private readonly caller: Caller,
    private readonly send: (response: object) => void,
  ) {}

  receive(input: unknown): void {
    const { database: name, addTarget, removeTarget } = parseRequest('Listen', input);
    const database = (this.#database ??= this.projects.database(name));
    database.watchers.add(this.#watcher);
    if (addTarget) this.#add(database, addTarget);
    // A target that failed has been reported as removed already.
    else if (removeTarget !== undefined && this.#targets.has(removeTarget)) {
      this.#remove(removeTarget);
    }
  }

  close(): void {
    this.#database?.watchers.delete(this.#watcher);
  }

  #add(database: Database, request: NonNullable<Request<'Listen'>['addTarget']>): void {
    const id = request.targetId || Math.max(0, ...this.#targets.keys()) + 1;
    if (this.#targets.has(id)) throw invalid(`The target id ${id} is in use.`);
    try {
      const target = new ListenTarget(database, this.caller, request);
      const result = target.open();
      this.#targets.set(id, target);
      this.#announce('ADD', id);
      // No history is kept, so a resumed target starts afresh.
      if (request.resumeToken || request.readTime) this.#announce('RESET', id);
      this.#deliver(database, id, target, result);
      this.#announce('CURRENT', id, checkpoint());
      this.#settle();
      if (request.once) this.#remove(id);
    } catch (error) {
      this.#remove(id, error);
    }
  }

  readonly #watcher: Watcher = (changes) => {
    let sent = false;
    for (const [id, target] of this.#targets) {
      try {
        if (!changes) target.authorize();
        const differences = changes ? target.update(changes) : [];
        this.#deliver(this.#database as Database, id, target, differences);
        sent ||= differences.length > 0;
      } catch (error) {
        this.#remove(id, error);
      }
    }
    if (sent) this.#settle();
  };

  #deliver(database: Database, id: number, target: ListenTarget, changes: Change[]): void {
    for (const { path, after } of changes) {
      const stored = database.store.get(path);
      // The version with which a document leaves the result may be one the listener cannot read.
      if (stored && (after || database.guard(this.caller).mayGet(path))) {
        const document = present(stored, target.query?.select);
        this.send({
          documentChange: { document, [after ? 'targetIds' : 'removedTargetIds']: [id] },
        });
      } else {
        const document = documentName(database.root, path);
        const gone = { document, removedTargetIds: [id], readTime: now() };
        this.send(stored ? { documentRemove: gone } : { documentDelete: gone });
      }
    }
  }

  #remove(id: number, error?: unknown): void {
    this.#targets.delete(id);
    const cause = error === undefined ? undefined : asFirestoreError(error);
    this.#announce('REMOVE', id, cause && { cause: { code: cause.code, message: cause.message } });
  }

  #announce(targetChangeType: string, id: number, details?: object): void {
    this.send({ targetChange: { targetChangeType, targetIds: [id], ...details } });
  }

  /** Tells the client that all its targets are consistent, which is when it raises snapshots. */
  #settle(): void {
    this.send({ targetChange: { targetChangeType: 'NO_CHANGE', ...checkpoint() } });
  }
}
