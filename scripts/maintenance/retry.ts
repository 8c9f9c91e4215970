import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../usage-error.js';

const PAUSES_MS = [200, 2000];

/** Tries a step that is safe to repeat three times, so that one dropped request does not end a run. */
export async function withRetries<Result>(step: () => Promise<Result>): Promise<Result> {
  for (const pause of PAUSES_MS) {
    try {
      return await step();
    } catch (error) {
      if (error instanceof UsageError) throw error;
      await sleep(pause);
    }
  }
  return step();
}
