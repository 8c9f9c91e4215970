import type { Usage } from './report/bill.js';
import type { Row } from './row.js';

export interface Settings {
  /** Small sizes and few rounds: for trying the harness, not for figures. */
  readonly quick: boolean;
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
