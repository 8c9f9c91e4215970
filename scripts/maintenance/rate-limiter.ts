import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidArgumentError } from 'commander';
import { perSecondAfter, type Rate } from '../../functions/toolkit/engine/ramp.js';

export type { Rate };

/** After a pause, this much of the unused time may be spent in a burst. */
const BURST_MS = 1000;

interface Clock {
  now(): number;
  sleep(milliseconds: number): Promise<unknown>;
}

export function parseRate(text: string): Rate {
  if (text === 'ramp' || text === 'none') return text;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of operations a second, "ramp" or "none".');
}

/**
 * Holds an average rate. Operations are paid for after they ran, and callers wait between batches,
 * so that no wait holds a lock or falls between a read and the write that depends on it.
 */
export class RateLimiter {
  private readonly started: number;
  private paidAt: number;

  constructor(
    private readonly rate: Rate,
    private readonly clock: Clock = { now: () => performance.now(), sleep },
  ) {
    this.started = clock.now();
    this.paidAt = this.started - BURST_MS;
  }

  /** The limit at present. A batch should hold no more operations than this. */
  get perSecond(): number {
    return perSecondAfter(this.rate, this.clock.now() - this.started);
  }

  spend(operations: number): void {
    const from = Math.max(this.paidAt, this.clock.now() - BURST_MS);
    this.paidAt = from + (operations * 1000) / this.perSecond;
  }

  /** Waits until the operations so far are within the rate. */
  async ready(): Promise<void> {
    while (this.paidAt > this.clock.now()) await this.clock.sleep(this.paidAt - this.clock.now());
  }
}
