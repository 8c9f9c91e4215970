/** About two seconds of work. */
const ALLOWANCE = 250_000;

/** Bounds the work of each check. It counts steps and not time, so that results repeat. */
export class Effort {
  private left = ALLOWANCE;
  /** Whether any check was cut short. */
  ranOut = false;

  get remains(): boolean {
    return this.left > 0;
  }

  /** Whether any is left afterwards. */
  spend(steps: number): boolean {
    this.left -= steps;
    this.ranOut ||= !this.remains;
    return this.remains;
  }

  /** Starts afresh, and returns how many steps were left. */
  renew(steps = ALLOWANCE): number {
    const unused = this.left;
    this.left = steps;
    return unused;
  }

  /** Lets some work use only a part of what is left. */
  upTo<T>(steps: number, work: () => T): T {
    const reserved = Math.max(0, this.left - steps);
    this.left -= reserved;
    const result = work();
    this.left += reserved;
    return result;
  }

  /** The items, for as long as any effort is left. */
  *over<T>(items: Iterable<T>): Generator<T> {
    for (const item of items) {
      if (!this.spend(1)) return;
      yield item;
    }
  }
}
