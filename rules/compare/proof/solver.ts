/** Decides whether formulas contradict each other, by a search that learns from each conflict. */
import { YES, type Bit, type Circuit } from './circuit.js';

/** At least one of these holds. */
export type Clause = Bit[];

const MAX_CONFLICTS = 3000;

/** True only if `goal` cannot hold together with the `facts`. False if it can, or if that is too hard to tell. */
export function isImpossible(circuit: Circuit, goal: Bit, facts: readonly Clause[]): boolean {
  const parts = circuit.partsOf([YES, goal, ...facts.flat()]);
  const definitions = [...parts].flatMap((bit) => {
    const operands = circuit.operands.get(bit);
    return operands
      ? [[bit, ...operands.map((it) => -it)], ...operands.map((it) => [-bit, it])]
      : [];
  });
  return new Solver(parts).refutes([[YES], [goal], ...definitions, ...facts]);
}

class Solver {
  /** Each literal that holds, with the number of guesses before it and the clause that forced it. */
  private readonly assigned = new Map<Bit, { level: number; reason?: Clause }>();
  private readonly trail: Bit[] = [];
  /** The clauses that have a literal in one of their first two places. */
  private readonly watches = new Map<Bit, Clause[]>();
  /** The number of the last conflict that each variable had a part in. */
  private readonly lastConflict = new Map<Bit, number>();
  private propagated = 0;
  private level = 0;

  constructor(private readonly variables: ReadonlySet<Bit>) {}

  refutes(clauses: readonly Clause[]): boolean {
    for (const clause of clauses.map((it) => [...new Set(it)])) {
      const [first] = clause as [Bit];
      if (clause.length > 1) this.watch(clause);
      else if (this.assigned.has(-first)) return true;
      else if (!this.assigned.has(first)) this.assign(first);
    }
    for (let conflicts = 0; conflicts < MAX_CONFLICTS;) {
      const conflict = this.propagate();
      if (conflict && this.level === 0) return true;
      if (conflict) this.learn(conflict, ++conflicts);
      else if (!this.guess()) break;
    }
    return false;
  }

  private assign(bit: Bit, reason?: Clause): void {
    this.assigned.set(bit, { level: this.level, reason });
    this.trail.push(bit);
  }

  private levelOf(bit: Bit): number {
    return (this.assigned.get(bit) ?? this.assigned.get(-bit))?.level ?? 0;
  }

  private watch(clause: Clause, bits = clause.slice(0, 2)): void {
    for (const bit of bits) {
      if (!this.watches.get(bit)?.push(clause)) this.watches.set(bit, [clause]);
    }
  }

  /** False if every variable has a value. */
  private guess(): boolean {
    let best: Bit | undefined;
    let latest = -1;
    for (const bit of this.variables) {
      const conflict = this.lastConflict.get(bit) ?? 0;
      if (conflict <= latest || this.assigned.has(bit) || this.assigned.has(-bit)) continue;
      [best, latest] = [bit, conflict];
    }
    if (best === undefined) return false;
    this.level++;
    this.assign(-best);
    return true;
  }

  /** Assigns what the clauses force, and returns a clause that has become false, if one has. */
  private propagate(): Clause | undefined {
    while (this.propagated < this.trail.length) {
      const failed = -(this.trail[this.propagated++] as Bit);
      let conflict: Clause | undefined;
      const staying = (this.watches.get(failed) ?? []).filter((clause) => {
        const other = (clause[0] === failed ? clause[1] : clause[0]) as Bit;
        if (conflict || this.assigned.has(other)) return true;
        const index = clause.findIndex((bit, at) => at > 1 && !this.assigned.has(-bit));
        if (index > 0) {
          const next = clause[index] as Bit;
          [clause[0], clause[1], clause[index]] = [other, next, failed];
          this.watch(clause, [next]);
        } else if (this.assigned.has(-other)) conflict = clause;
        else this.assign(other, clause);
        return index < 0;
      });
      this.watches.set(failed, staying);
      if (conflict) return conflict;
    }
    return undefined;
  }

  /** Traces a conflict back to one literal of the last guess, and goes back to where that is forced. */
  private learn(conflict: Clause, number: number): void {
    const learned = new Set(conflict);
    const isLatest = (bit: Bit): boolean => this.levelOf(bit) === this.level;
    for (const bit of this.trail.toReversed()) {
      if (!learned.has(-bit)) continue;
      this.lastConflict.set(Math.abs(bit), number);
      if ([...learned].filter(isLatest).length === 1) break;
      learned.delete(-bit);
      for (const cause of this.assigned.get(bit)?.reason ?? []) {
        if (cause !== bit) learned.add(cause);
      }
    }
    const clause = [...learned].sort((a, b) => this.levelOf(b) - this.levelOf(a));
    for (const bit of clause) this.lastConflict.set(Math.abs(bit), number);
    const [forced, second] = clause as [Bit, Bit?];
    this.level = second === undefined ? 0 : this.levelOf(second);
    while (this.levelOf(this.trail.at(-1) as Bit) > this.level) {
      this.assigned.delete(this.trail.pop() as Bit);
    }
    this.propagated = this.trail.length;
    if (second !== undefined) this.watch(clause);
    this.assign(forced, clause);
  }
}
