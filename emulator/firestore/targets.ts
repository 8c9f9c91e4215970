import type { Caller } from './caller.js';
import type { Database } from './database.js';
import type { Change, Document } from './documents.js';
import { invalid } from './errors.js';
import type { Request } from './messages.js';
import { documentPath } from './names.js';
import { parseQuery, type Query } from './query.js';
import { matches, runQuery } from './scan.js';

/** The documents or the query that one listener watches. Its methods throw once access is gone. */
export class ListenTarget {
  readonly query: Query | undefined;
  readonly #paths: readonly string[];
  /** What the listener has been sent. */
  readonly #shown = new Map<string, Document>();
  /** The documents that the rules looked up when they last allowed this listener. */
  #lookedUp: ReadonlySet<string> = new Set();

  constructor(
    private readonly database: Database,
    private readonly caller: Caller,
    { query, documents }: NonNullable<Request<'Listen'>['addTarget']>,
  ) {
    if (!query && !documents) throw invalid('A target must have a query or documents.');
    this.query = query && parseQuery(database.root, query.parent, query.structuredQuery);
    this.#paths = documents?.documents.map((name) => documentPath(database.root, name)) ?? [];
  }

  /** The first result. */
  open(): Change[] {
    const { database, caller, query } = this;
    this.authorize();
    if (!query) {
      for (const path of this.#paths) database.billRead(caller, path, database.store.get(path));
      return this.#show(this.#paths.map((path) => [path, database.store.get(path)]));
    }
    database.requireIndexes(query);
    const { documents, skipped } = runQuery(database.store, query);
    database.billQuery(caller, query, documents, skipped);
    return this.#show(documents.map((document) => [document.path, document]));
  }

  /** What a commit changed in the result. */
  update(changes: readonly Change[]): Change[] {
    const { database, caller, query } = this;
    const relevant = changes.filter(({ path, before, after }) =>
      query ? matches(query, before) || matches(query, after) : this.#paths.includes(path),
    );
    const differences = relevant.length > 0 ? this.#show(this.#candidates(relevant)) : [];
    if (differences.length > 0 || changes.some(({ path }) => this.#lookedUp.has(path))) {
      this.authorize();
    }
    // A document that leaves the result is billed, unless it was deleted.
    for (const { path, after } of differences) {
      if (database.store.get(path)) database.billRead(caller, path, after);
    }
    return differences;
  }

  authorize(): void {
    const guard = this.database.guard(this.caller);
    if (this.query) guard.list(this.query);
    else guard.get(this.#paths);
    this.#lookedUp = guard.lookedUp;
  }

  #candidates(relevant: readonly Change[]): [string, Document | undefined][] {
    const { query } = this;
    if (!query || (query.limit === undefined && query.offset === 0)) {
      return relevant.map(({ path, after }) => [
        path,
        !query || matches(query, after) ? after : undefined,
      ]);
    }
    const window = new Map<string, Document | undefined>();
    for (const path of this.#shown.keys()) window.set(path, undefined);
    for (const found of runQuery(this.database.store, query).documents)
      window.set(found.path, found);
    return [...window];
  }

  #show(candidates: [string, Document | undefined][]): Change[] {
    const differences = candidates
      .map(([path, after]) => ({ path, before: this.#shown.get(path), after }))
      .filter(({ before, after }) => before !== after);
    for (const { path, after } of differences) {
      if (after) this.#shown.set(path, after);
      else this.#shown.delete(path);
    }
    return differences;
  }
}
