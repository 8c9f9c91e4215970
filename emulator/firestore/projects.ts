import { setTimeout as sleep } from 'node:timers/promises';
import { parseFirestoreRules } from '../../rules/firestore/index.js';
import { Database, type FirestoreOptions } from './database.js';
import { present } from './documents.js';
import type { Rules } from './guard.js';
import { IndexFile } from './index-file.js';
import { parseResource } from './names.js';

/** Every database of every project, each made when it is first named. */
export class Projects {
  readonly #databases = new Map<string, Database>();
  /** By project; the entry for `undefined` serves the projects that have none. */
  readonly #rules = new Map<string | undefined, Rules>();
  #indexes = new IndexFile();

  constructor(private readonly options: FirestoreOptions) {}

  /** The database that holds the resource `name`. */
  database(name: string): Database {
    const resource = parseResource(name);
    let database = this.#databases.get(resource.root);
    if (!database) {
      database = new Database(resource, {
        options: this.options,
        rules: () => this.#rules.get(resource.project) ?? this.#rules.get(undefined),
        indexes: () => this.#indexes,
      });
      this.#databases.set(resource.root, database);
    }
    return database;
  }

  setRules(source: string, project?: string): void {
    this.#rules.set(project, parseFirestoreRules(source));
    for (const { watchers } of this.#databases.values()) {
      for (const watcher of watchers) watcher(undefined);
    }
  }

  setIndexes(source: string): void {
    this.#indexes = new IndexFile(source);
  }

  /** Every document in its REST form, in the order of the databases' and the documents' names. */
  savedDocuments(): object[] {
    const everything = { parent: '', collectionId: '', allDescendants: true };
    return [...this.#databases.keys()].sort().flatMap((root) => {
      const documents = this.database(root).store.scan(everything, { from: '' }, false);
      return Array.from(documents, (document) => present(document));
    });
  }

  disconnect(peer: string): void {
    for (const { transactions } of this.#databases.values()) transactions.disconnect(peer);
  }

  /** Waits out the latency of one round trip. */
  async lag(): Promise<void> {
    const milliseconds = this.options.latency?.() ?? 0;
    if (milliseconds > 0) await sleep(milliseconds);
  }
}
