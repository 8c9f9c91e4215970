import type { Usage } from './report/bill.js';
import type { Row } from './row.js';
import type { Sizes } from './sizes.js';

export interface Settings {
  readonly sizes: Sizes;
  /** The folder for this case's CPU profiles, if they are wanted. */
  readonly profile?: string;
}

export interface Findings {
  readonly rows: readonly Row[];
  /** The operations per write, from which the monthly bill is estimated. */
  readonly usage?: readonly Usage[];
}

/** One benchmark. It throws, and reports no figure, if the data is wrong after its run. */
export interface Case {
  measure(settings: Settings): Promise<Findings>;
}
