import { EOF, tokenLabel } from 'chevrotain';
import type { IParserErrorMessageProvider, IToken } from 'chevrotain';
import { RulesSyntaxError } from '../../request.js';
import { ExpressionGrammar } from './expression-grammar.js';
import { literalValue, patternSegments } from './nodes.js';
import * as Token from './tokens.js';
import { Keyword, positionOf, Sign } from './tokens.js';
import { METHOD_WORDS, scopesOf } from './tree.js';
import type { Allow, Block, Expression, FirestoreRules, FunctionDeclaration } from './tree.js';

export const MAX_SOURCE_BYTES = 256 * 1024;
const START = { line: 1, column: 1 };

function expected(what: string, found: IToken | undefined): string {
  if (!found || found.tokenType === EOF) return `expected ${what}, but the file ends`;
  const hint = found.image === '=' ? ': compare with == or !=' : '';
  return `expected ${what}, but found ${JSON.stringify(found.image.slice(0, 40))}${hint}`;
}

const messages: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected: type, actual, ruleName }) =>
    expected(
      ruleName === 'body' && type === Sign.closeBlock
        ? "'allow', 'match', 'function' or '}'"
        : tokenLabel(type),
      actual,
    ),
  buildNotAllInputParsedMessage: ({ firstRedundant }) =>
    expected('the end of the file', firstRedundant),
  buildNoViableAltMessage: ({ actual }) => expected('an expression', actual[0]),
  buildEarlyExitMessage: ({ actual }) => expected('a method such as read', actual[0]),
};

interface Service {
  readonly name: string;
  readonly block: Block;
}

/** A file may hold rules for Cloud Storage too. Firestore compiles it, and ignores those. */
function firestoreService(services: readonly Service[]): Block {
  const [first, second] = services.filter(({ name }) => name === 'cloud.firestore');
  if (second) {
    const reason = 'service cloud.firestore is declared twice: merge the two';
    throw new RulesSyntaxError(reason, second.block.position);
  }
  if (first) return first.block;
  const { name, block } = services[0] as Service;
  throw new RulesSyntaxError(`these rules are for ${name}, not cloud.firestore`, block.position);
}

class Grammar extends ExpressionGrammar {
  constructor() {
    super(Token.VOCABULARY, { maxLookahead: 1, errorMessageProvider: messages });
    this.performSelfAnalysis();
  }

  parse(source: string): FirestoreRules {
    const tokens = Token.tokenize(source);
    this.input = tokens;
    this.depth = { match: 0, expression: 0 };
    const file = this.file();
    const [error] = this.errors;
    if (!error) return { source, version: file.version, scopes: scopesOf(file.block) };
    const token = error.token.tokenType === EOF ? tokens.at(-1) : error.token;
    throw new RulesSyntaxError(error.message, token ? positionOf(token) : START);
  }

  private file = this.RULE('file', (): { version: 1 | 2; block: Block } => {
    const version = this.OPTION(() => this.SUBRULE(this.version)) ?? 1;
    const functions: FunctionDeclaration[] = [];
    this.MANY(() => functions.push(this.SUBRULE(this.declaration)));
    const services = [this.SUBRULE(this.service)];
    this.MANY2(() =>
      this.OR([
        { ALT: () => functions.push(this.SUBRULE2(this.declaration)) },
        { ALT: () => services.push(this.SUBRULE2(this.service)) },
      ]),
    );
    const matches = this.ACTION(() => [firestoreService(services)]);
    return { version, block: { segments: [], functions, allows: [], matches, position: START } };
  });

  private version = this.RULE('version', (): 1 | 2 => {
    this.CONSUME(Keyword.version);
    this.CONSUME(Sign.assign);
    const token = this.CONSUME(Token.Text);
    this.OPTION(() => this.CONSUME(Sign.semicolon));
    return this.ACTION(() => {
      const value = literalValue(token);
      if (value === '1' || value === '2') return value === '1' ? 1 : 2;
      throw new RulesSyntaxError("rules_version is '1' or '2'", positionOf(token));
    });
  });

  private service = this.RULE('service', (): Service => {
    const position = positionOf(this.CONSUME(Keyword.service));
    const words = [this.CONSUME(Token.Word).image];
    this.MANY(() => {
      this.CONSUME(Sign.dot);
      words.push(this.CONSUME2(Token.Word).image);
    });
    return { name: words.join('.'), block: { ...this.SUBRULE(this.body), segments: [], position } };
  });

  private match: () => Block = this.RULE('match', () => {
    const position = positionOf(this.CONSUME(Keyword.match));
    const pattern = this.CONSUME(Token.Pattern);
    const segments = this.ACTION(() => patternSegments(pattern));
    return { ...this.nested('match', () => this.SUBRULE(this.body)), segments, position };
  });

  private body = this.RULE('body', (): Pick<Block, 'functions' | 'allows' | 'matches'> => {
    const functions: FunctionDeclaration[] = [];
    const allows: Allow[] = [];
    const matches: Block[] = [];
    this.CONSUME(Sign.openBlock);
    this.MANY(() =>
      this.OR([
        { ALT: () => functions.push(this.SUBRULE(this.declaration)) },
        { ALT: () => allows.push(this.SUBRULE(this.allow)) },
        { ALT: () => matches.push(this.SUBRULE(this.match)) },
      ]),
    );
    this.CONSUME(Sign.closeBlock);
    return { functions, allows, matches };
  });

  private allow = this.RULE('allow', (): Allow => {
    const position = positionOf(this.CONSUME(Keyword.allow));
    const words: string[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: Sign.comma,
      DEF: () => words.push(this.CONSUME(Token.Name).image),
    });
    const condition = this.OPTION(() => {
      this.CONSUME(Sign.colon);
      this.CONSUME(Keyword.if);
      return this.SUBRULE(this.expression);
    });
    this.OPTION2(() => this.CONSUME(Sign.semicolon));
    const methods = [...new Set(words.flatMap((word) => METHOD_WORDS.get(word) ?? []))];
    return { words, methods, condition, position };
  });

  private declaration = this.RULE('declaration', (): FunctionDeclaration => {
    const position = positionOf(this.CONSUME(Keyword.function));
    const name = this.CONSUME(Token.Name).image;
    const parameters: string[] = [];
    const lets: { name: string; value: Expression }[] = [];
    this.CONSUME(Sign.open);
    this.MANY_SEP({ SEP: Sign.comma, DEF: () => parameters.push(this.CONSUME2(Token.Name).image) });
    this.CONSUME(Token.Close);
    this.CONSUME(Sign.openBlock);
    this.MANY(() => {
      this.CONSUME(Keyword.let);
      const bound = this.CONSUME3(Token.Name).image;
      this.CONSUME(Sign.assign);
      lets.push({ name: bound, value: this.SUBRULE(this.expression) });
      this.OPTION(() => this.CONSUME(Sign.semicolon));
    });
    this.CONSUME(Keyword.return);
    const body = this.SUBRULE2(this.expression);
    this.OPTION2(() => this.CONSUME2(Sign.semicolon));
    this.CONSUME(Sign.closeBlock);
    return { name, parameters, lets, body, position };
  });
}

let grammar: Grammar | undefined;

/** Builds the tree, with no check of names or of limits other than size and nesting. */
export function parseTree(source: string): FirestoreRules {
  if (Buffer.byteLength(source) > MAX_SOURCE_BYTES) {
    throw new RulesSyntaxError("the rules are larger than Firestore's limit of 256 KiB", START);
  }
  return (grammar ??= new Grammar()).parse(source);
}
