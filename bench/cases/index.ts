import type { Case } from '../case.js';

export const CASES: Readonly<Record<string, () => Promise<Case>>> = {
  trace: () => import('./trace.js'),
  latency: () => import('./latency.js'),
  'add-member': () => import('./add-member.js'),
  'fan-out': () => import('./fan-out.js'),
  joins: () => import('./joins.js'),
  followers: () => import('./followers.js'),
  count: () => import('./count.js'),
  'cold-start': () => import('./cold-start.js'),
  backfill: () => import('./backfill.js'),
  workers: () => import('./workers.js'),
  faults: () => import('./faults.js'),
  'import-memory': () => import('../import-memory.js'),
};
