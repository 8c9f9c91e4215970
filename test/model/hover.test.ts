import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import ts from 'typescript';
import { programOf } from '../support/type-errors.js';

const ENTRIES = ['index', 'client'].map((name) =>
  fileURLToPath(new URL(`../../functions/toolkit/${name}.ts`, import.meta.url)),
);

describe('the hover text of every export', () => {
  it('says what it is for, and has an example that uses it', () => {
    const program = programOf(ENTRIES);
    const checker = program.getTypeChecker();
    const exported = ENTRIES.flatMap((file) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))),
    );
    const lacking = exported.filter((alias) => {
      if (alias.name === 'Grant') return false; // Each function that makes one has an example.
      const symbol = checker.getAliasedSymbol(alias);
      const prose = ts.displayPartsToString(symbol.getDocumentationComment(checker));
      const examples = symbol.getJsDocTags(checker).filter(({ name }) => name === 'example');
      const uses = ({ text }) => RegExp(`\\b${alias.name}\\b`).test(ts.displayPartsToString(text));
      return prose.split(' ').length < 4 || !examples.some(uses);
    });
    expect(exported.map(({ name }) => name)).to.include.members(['view', 'realtimePaths']);
    expect(lacking.map(({ name }) => name)).to.deep.equal([]);
  });
});
