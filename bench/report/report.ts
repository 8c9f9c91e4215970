import { availableParallelism, cpus, totalmem, type } from 'node:os';
import type { JudgedRow } from '../row.js';
import type { Sizes } from '../sizes.js';
import type { Forecast } from './bill.js';

/** All that one run found. `--json` prints it. */
export interface Report {
  readonly date: string;
  readonly hardware: string;
  /** The highest five-minute load average per core at the end of a case. */
  readonly load: number;
  readonly quick: boolean;
  readonly sizes: Sizes;
  readonly cases: readonly { name: string; seconds: number; error?: string }[];
  readonly rows: readonly JudgedRow[];
  readonly forecasts: readonly Forecast[];
}

export function describeHardware(): string {
  const cores = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}`;
  return `${cores}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}, Node ${process.versions.node}`;
}
