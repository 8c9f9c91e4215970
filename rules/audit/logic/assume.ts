import type { Value } from '../../firestore/value.js';
import { startsWith } from '../../realtime/data/path.js';
import { neighbours, SAMPLE } from './candidates.js';
import type { Address, Cell, Cells } from './cells.js';
import { sidesOf, type Atom } from './formula.js';
import { ABSENT, evaluate, isOpaque, partsOf, valuesIn } from './term.js';
import type { Datum, Place, Term } from './term.js';

/** An atom on more undecided places than this is left to the evaluator. */
const MAX_UNDECIDED = 3;
const MAX_GUESSES = 16;

/** A Firestore document's path becomes one segment. */
export function joinDocument(path: readonly string[], document: number): string[] {
  return document > 0 ? [path.slice(0, document).join('/'), ...path.slice(document)] : [...path];
}

/** Narrows cells until atoms hold. `written` is the only path that differs after the request. */
export class Assumptions {
  constructor(
    readonly cells: Cells,
    private readonly written: readonly string[],
  ) {}

  copy(): Assumptions {
    return new Assumptions(this.cells.copy(), this.written);
  }

  /** Settles the places that the path is made from. Undefined if they make no path. */
  locate(at: Place): Address | undefined {
    const segments = at.path.map((term) => this.segment(term));
    if (!segments.every((segment) => segment !== undefined)) return undefined;
    const path = joinDocument(segments, at.document);
    const untouched = !startsWith(path, this.written) && !startsWith(this.written, path);
    return { space: at.space === 'after' && untouched ? 'before' : at.space, path };
  }

  assume(atom: Atom): boolean {
    if (isOpaque(atom.term)) return true;
    const addresses = new Map<Place, Address>();
    for (const at of valuesIn(atom.term)) {
      const address = this.locate(at);
      if (!address) return false;
      addresses.set(at, address);
    }
    const [left, right] = sidesOf(atom).map((side) => addresses.get(side as Place));
    if (atom.test === 'equal' && !atom.negated && left && right) {
      const linkable = [left, right].every((side) => !this.cells.at(side).fixed);
      if (linkable && !this.cells.link(left, right)) return false;
    }
    const cellOf = new Map([...addresses].map(([at, address]) => [at, this.cells.at(address)]));
    const undecided = [...new Set(cellOf.values())]
      .filter(({ fixed }) => !fixed)
      .sort((a, b) => Number(isIncoming(a)) - Number(isIncoming(b)));
    return undecided.length > MAX_UNDECIDED || this.choose(atom, cellOf, undecided, new Map());
  }

  /** Guesses all undecided cells but the last, which keeps every option that then fits. */
  private choose(
    atom: Atom,
    cellOf: ReadonlyMap<Place, Cell>,
    [cell, ...rest]: readonly Cell[],
    guesses: ReadonlyMap<Cell, Datum>,
  ): boolean {
    const valueOf = (term: Term, datum: Datum = ABSENT): Datum | undefined =>
      evaluate(term, (at) => {
        const other = cellOf.get(at) as Cell;
        if (other === cell) return datum;
        return (guesses.has(other) ? guesses.get(other) : other.viable[0]) as Datum;
      });
    const holds = (datum?: Datum): boolean => valueOf(atom.term, datum) === !atom.negated;
    if (!cell) return holds();
    const hints = partsOf(atom.term).flatMap((part) => {
      const value = part === atom.term ? undefined : valueOf(part);
      const own = part.kind === 'computed' ? (part.hints ?? []) : [];
      return value === undefined || value === ABSENT ? own : [...own, ...neighbours(value)];
    });
    const options = this.cells.options(addressOf(cell), hints);
    if (rest.length > 0) {
      return options
        .slice(0, MAX_GUESSES)
        .some((guess) => this.choose(atom, cellOf, rest, new Map(guesses).set(cell, guess)));
    }
    return (
      options.some(holds) &&
      [...guesses].every(([other, guess]) => this.cells.fix(addressOf(other), guess)) &&
      this.cells.narrow(addressOf(cell), holds, hints)
    );
  }

  private segment(term: Term): string | undefined {
    const value = evaluate(term, (at) => {
      const address = this.locate(at);
      const viable = address ? this.cells.at(address).viable : [];
      const datum = viable.find((option) => typeof option === 'string') ?? viable[0] ?? ABSENT;
      return address && this.cells.fix(address, datum) ? datum : ABSENT;
    }) as Value | undefined;
    if (value === undefined && term.kind === 'computed' && !term.compute) return SAMPLE;
    return typeof value === 'string' && value !== '' && !value.includes('/') ? value : undefined;
  }
}

const addressOf = ({ addresses }: Cell): Address => addresses[0] as Address;
const isIncoming = (cell: Cell): boolean => addressOf(cell).space === 'after';
