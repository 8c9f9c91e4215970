/** Boolean formulas with shared parts, so that two spellings of one formula are often one number. */

/** A formula. Its negation is the negative number. */
export type Bit = number;

export const YES: Bit = 1;
export const NO: Bit = -1;

/** Makes formulas. Those of two circuits must not be mixed. */
export class Circuit {
  private readonly known = new Map<string, Bit>();
  /** The operands of each conjunction. A variable has none. */
  readonly operands = new Map<Bit, readonly Bit[]>();

  /** One name always gives one variable. */
  variable(name: string): Bit {
    const bit = this.known.get(name) ?? this.known.size + 2;
    this.known.set(name, bit);
    return bit;
  }

  and(...bits: Bit[]): Bit {
    const parts = new Set(bits.flatMap((bit) => this.operands.get(bit) ?? bit));
    parts.delete(YES);
    if (parts.has(NO) || [...parts].some((part) => parts.has(-part))) return NO;
    const sorted = [...parts].sort((a, b) => a - b);
    if (sorted.length < 2) return sorted[0] ?? YES;
    const bit = this.variable(`&${sorted.join()}`);
    this.operands.set(bit, sorted);
    return bit;
  }

  or(...bits: Bit[]): Bit {
    return -this.and(...bits.map((bit) => -bit));
  }

  /** The variables and conjunctions that some formulas are made of, without their signs. */
  partsOf(bits: readonly Bit[]): Set<Bit> {
    const parts = new Set(bits.map(Math.abs));
    for (const part of parts) {
      for (const operand of this.operands.get(part) ?? []) parts.add(Math.abs(operand));
    }
    return parts;
  }
}
