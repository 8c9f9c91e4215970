import { setFlagsFromString } from 'node:v8';

/**
 * A command makes much garbage, and V8 lets the heap of a long run grow to four times its live
 * data before it collects. With this flag, a long run needs no more memory than a short one.
 */
export function collectGarbageEarly(): void {
  setFlagsFromString('--heap-growing-percent=20');
}
