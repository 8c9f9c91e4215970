import type { Job, Scan } from '../engine/job.js';
import type { Database } from '../model/path.js';

/** A difference between what is stored and what the records derive. */
export interface Finding {
  readonly kind: 'missing' | 'stale' | 'orphaned' | 'uncorrected' | 'dangling' | 'ambiguous';
  readonly database: Database;
  readonly path: string;
  /** For a record or a derived field, the fields concerned. */
  readonly fields?: readonly string[];
  /** For `ambiguous`, the record that is stored under the other spelling of the id. */
  readonly other?: string;
}

/** What one page of a sweep holds. */
export interface Comparison {
  readonly findings: readonly Finding[];
  /** The jobs that mend the findings or, for a blind sweep, that reconcile the whole page. */
  readonly jobs: readonly Job[];
  /** How many of the page's rows were looked at: fewer than all, if they derive very many entries. */
  readonly rows: number;
}

export interface Page extends Comparison {
  /** The rest of the sweep, if there is more. */
  readonly next?: Scan;
}

export function differenceOf(held: unknown, due: unknown): Finding['kind'] {
  if (due === undefined) return 'orphaned';
  return held === undefined ? 'missing' : 'stale';
}
