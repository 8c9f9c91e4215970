/**
 * The arithmetic of sums. The databases add in floating point, where 0.1 + 0.2 is not 0.3. Every
 * amount is therefore rounded to a precision that is far coarser than that error, so rounding a sum
 * to the same precision gives back the exact decimal result.
 */
import type { Amounts } from '../../model/layout.js';

const DECIMALS = 6;
/** A double holds nearly 16. The two that are spare absorb the error of many additions. */
const SIGNIFICANT_DIGITS = 14;

/** From this size on, a number has fewer than six decimal places. */
export const LARGE_AMOUNT = 10 ** (SIGNIFICANT_DIGITS - DECIMALS);

/** Whether a value can be added to a sum. */
export function isAmount(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
}

function decimalsOf(amount: number): number {
  const wholeDigits = Math.trunc(Math.abs(amount)).toString().length;
  return Math.max(0, Math.min(DECIMALS, SIGNIFICANT_DIGITS - wholeDigits));
}

/** Rounds to six decimal places and 14 significant digits. A whole number keeps all its digits. */
export function roundAmount(amount: number): number {
  if (Number.isInteger(amount)) return amount + 0;
  // Adding zero turns -0 into 0.
  return Number(amount.toFixed(decimalsOf(amount))) + 0;
}

/** The amounts in the JSON of a mark. What is damaged counts as nothing. */
export function amountsOf(counted: string | undefined): Amounts {
  try {
    const amounts = Object.entries(JSON.parse(counted ?? '{}') as Amounts);
    return Object.fromEntries(amounts.filter(([, amount]) => isAmount(amount)));
  } catch {
    return {};
  }
}

/** Adds up amounts by name, with no rounding on the way, so their order makes no difference. */
export class ExactSums {
  private readonly millionths = new Map<string, bigint>();

  add(amounts: Amounts, sign: 1 | -1 = 1): this {
    for (const [name, amount] of Object.entries(amounts)) {
      const text = (sign * amount).toFixed(decimalsOf(amount));
      const [whole = '', fraction = ''] = text.split('.');
      const millionths = BigInt(whole + fraction.padEnd(DECIMALS, '0'));
      this.millionths.set(name, (this.millionths.get(name) ?? 0n) + millionths);
    }
    return this;
  }

  result(): Amounts {
    return Object.fromEntries(
      [...this.millionths].map(([name, sum]) => [name, roundAmount(Number(`${sum}e-${DECIMALS}`))]),
    );
  }
}
