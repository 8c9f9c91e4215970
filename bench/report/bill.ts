/** Estimates a month's bill, and the use of the platform's limits, from the operations of one write. */
import type { Database } from '../../functions/toolkit/model/path.js';
import type { Contender } from '../app/functions/src/layout.js';

/** What the triggers use for one client write, on average. */
export interface Usage {
  readonly database: Database;
  readonly contender: Contender;
  readonly reads: number;
  readonly writes: number;
  readonly deletes: number;
  /** The requests that carry the writes and deletes. */
  readonly batches: number;
  readonly invocations: number;
  readonly bytesRead: number;
  /** The client's own write included. */
  readonly bytesWritten: number;
  readonly eventBytes: number;
}

export interface Forecast {
  readonly database: Database;
  readonly contender: Contender;
  readonly writesPerDay: number;
  readonly dollarsPerMonth: number;
  /** The limit that this load comes nearest to, or goes furthest past. */
  readonly limit: string;
  /** The share of that limit that is used: 1 means exactly at the limit. */
  readonly shareOfLimit: number;
}

export const WRITES_PER_DAY = [10_000, 1_000_000, 100_000_000];

/** US dollars for one of each. docs/benchmarks.md gives their sources. */
const PRICES = {
  read: 0.03 / 100_000,
  write: 0.09 / 100_000,
  delete: 0.01 / 100_000,
  invocation: 0.4 / 1_000_000,
  downloadedByte: 1 / 1e9,
};

/** Firebreak reaches Realtime Database over REST, and the headers of each answer are billed. */
const REST_OVERHEAD_BYTES = 500;

function dollarsPerWrite(usage: Usage): number {
  const { reads, writes, deletes, batches } = usage;
  const functions = usage.invocations * PRICES.invocation;
  if (usage.database === 'firestore') {
    return functions + reads * PRICES.read + (1 + writes) * PRICES.write + deletes * PRICES.delete;
  }
  const overhead = usage.contender === 'firebreak' ? (reads + batches) * REST_OVERHEAD_BYTES : 0;
  return functions + (usage.bytesRead + overhead) * PRICES.downloadedByte;
}

/** Each limit, with the share of it that one client write a second takes. */
function sharesOf(usage: Usage): [limit: string, share: number][] {
  if (usage.database === 'firestore') {
    const operations = 1 + usage.reads + usage.writes + usage.deletes;
    return [['ramp-up from 500 operations/s', operations / 500]];
  }
  return [
    ['1,000 writes/s', (1 + usage.batches) / 1000],
    ['64 MB written/min', (usage.bytesWritten * 60) / 64e6],
    ['10 MB of events/s', usage.eventBytes / 10e6],
  ];
}

/** For a month of 30 days, with the writes spread evenly. */
export function forecast(usage: Usage, writesPerDay: number): Forecast {
  const [limit, share] = sharesOf(usage).reduce((most, it) => (it[1] > most[1] ? it : most));
  return {
    database: usage.database,
    contender: usage.contender,
    writesPerDay,
    dollarsPerMonth: dollarsPerWrite(usage) * writesPerDay * 30,
    limit,
    shareOfLimit: (share * writesPerDay) / 86_400,
  };
}
