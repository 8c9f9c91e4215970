import { expect } from 'chai';
import fc from 'fast-check';
import { Circuit, YES } from '../../rules/compare/proof/circuit.js';
import { isImpossible } from '../../rules/compare/proof/solver.js';

const VARIABLES = 9;
const literal = fc.tuple(fc.nat(VARIABLES - 1), fc.boolean());
const clauses = fc.array(fc.tuple(literal, literal, literal), { minLength: 30, maxLength: 60 });

describe('the solver behind diff', () => {
  it('agrees with a truth table', () => {
    const answers = new Set();
    const property = fc.property(fc.noBias(clauses), (formula) => {
      const circuit = new Circuit();
      const bit = ([index, sign]) => circuit.variable(`v${index}`) * (sign ? 1 : -1);
      const goal = circuit.and(YES, ...formula.map((clause) => circuit.or(...clause.map(bit))));
      const holds = (row) =>
        formula.every((it) => it.some(([at, sign]) => !!((row >> at) & 1) === sign));
      const impossible = ![...Array(2 ** VARIABLES).keys()].some(holds);
      expect(isImpossible(circuit, goal, [])).to.equal(impossible);
      answers.add(impossible);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
    expect(answers.size).to.equal(2);
  });
});
