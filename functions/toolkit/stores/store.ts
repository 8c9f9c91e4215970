/** What the engine needs of a database. Values are stored forms; undefined is no value. */
import type { Amounts } from '../model/layout.js';
import type { Pattern } from '../model/path.js';

export interface Row {
  readonly path: string;
  readonly value: unknown;
}

/**
 * Sets or deletes a value, or adds to a total's numbers. Adding also removes the total's
 * `RECOUNT_STAMP`. `replaces` is the value that was read at the path, whose priorities are kept.
 */
export type Write =
  (Row & { readonly replaces?: unknown }) | { readonly path: string; readonly add: Amounts };

/** Bounds the first parameter of a pattern, in the database's key order. */
export interface KeyRange {
  readonly from?: string;
  /** Exclusive. */
  readonly to?: string;
}

export interface ScanQuery {
  readonly pattern: Pattern;
  /** Fewer rows than this means that there are no more. */
  readonly limit: number;
  /** Continues after the row with this path. */
  readonly after?: string;
  /** Ends with the row at this path. */
  readonly through?: string;
  readonly range?: KeyRange;
  /**
   * Keeps only the rows whose field refers to an id. Rows before `after` may then come again, so
   * the caller must make the rows that it gets stop matching.
   */
  readonly where?: {
    /** Its stored keys, joined by slashes. Empty for the row's whole value. */
    readonly field: string;
    readonly test: 'equals' | 'contains' | 'hasKey';
    /** For `hasKey`, the key exactly as it is stored. */
    readonly id: string;
  };
  /** Where one series of scans may remember the keys that it has listed. */
  readonly listings?: Map<string, readonly string[]>;
}

/** Every answer comes from the server, never from a cache. */
export interface Reader {
  read(paths: readonly string[]): Promise<unknown[]>;
  /** One page of the rows that match, in key order. */
  scan(scan: ScanQuery): Promise<Row[]>;
}

/** What the work of a transaction gives: the writes to commit, and a result for its caller. */
export interface Commit<Result> {
  readonly writes: readonly Write[];
  readonly result: Result;
}

export interface Store extends Reader {
  /** What one atomic write may hold. */
  readonly batch: { readonly writes: number; readonly bytes: number };
  /** Writes atomically. */
  write(writes: readonly Write[]): Promise<void>;
  /** Writes atomically, if the mark at `path` has this `counted` (`''` for no mark). */
  writeIfCounted(path: string, counted: string, writes: readonly Write[]): Promise<boolean>;
  /**
   * Compare-and-set, tried once: stores what `change` gives unless it is the very value it was
   * given, or the value has changed meanwhile.
   */
  swap(path: string, change: (value: unknown) => unknown): Promise<'written' | 'kept' | 'lost'>;
  /** Commits the writes of `work` atomically with its reads, and gives its result. It may run again. */
  transact?<Result>(work: (reader: Reader) => Promise<Commit<Result>>): Promise<Result>;
  /** Whether a write failed only for its size, which `batch` cannot always foresee. */
  isTooLarge?(error: unknown): boolean;
  /** Deletes the subcollections below a document. */
  deleteBelow?(path: string): Promise<void>;
  /** The database's own value for the JSON spelling of one, or undefined if it is not one. */
  revive?(kind: 'date' | 'geoPoint' | 'reference' | 'vector', json: unknown): unknown;
}
