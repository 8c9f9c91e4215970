/** Seeded fuzzing of a rules parser, by small edits to a valid file. */
import { expect } from 'chai';
import fc from 'fast-check';
import { RulesSyntaxError } from '../../rules/request.js';

interface Fuzzing {
  readonly sample: string;
  /** What an edit may insert, beside random text: any one character of `signs`, or one of `words`. */
  readonly signs: string;
  readonly words: readonly string[];
  /** How many files to try, unless `FIREBREAK_PARSER_RUNS` or `FUZZ_RUNS` says. */
  readonly runs: number;
}

/** Counts the damaged files that `use` takes and refuses. It may throw only a placed syntax error. */
export function fuzz(
  { sample, signs, words, runs }: Fuzzing,
  use: (source: string) => void,
): { taken: number; refused: number } {
  const piece = fc.oneof(
    fc.constantFrom(...signs),
    fc.constantFrom('', ...words),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(5), piece), {
    minLength: 1,
    maxLength: 3,
  });
  const outcomes = { taken: 0, refused: 0 };
  const property = fc.property(edits, (list) => {
    const source = list.reduce(
      (text, [at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut),
      sample,
    );
    try {
      use(source);
      outcomes.taken++;
    } catch (error) {
      if (!(error instanceof RulesSyntaxError)) throw error;
      expect(Math.min(error.position.line, error.position.column)).to.be.at.least(1);
      outcomes.refused++;
    }
  });
  fc.assert(property, {
    seed: 5,
    numRuns: Number(process.env.FIREBREAK_PARSER_RUNS ?? process.env.FUZZ_RUNS ?? runs),
  });
  return outcomes;
}
