import { createToken, Lexer, tokenMatcher } from 'chevrotain';
import type { IToken, ITokenConfig, TokenType } from 'chevrotain';
import { RulesSyntaxError, type Position } from '../../request.js';

const category = (name: string, label: string): TokenType =>
  createToken({ name, label, pattern: Lexer.NA });

/** Any word, as after a dot. */
export const Word = category('Word', 'a name');
/** A word that can name a variable or a function. */
export const Name = category('Name', 'a name');
export const Operator = category('Operator', 'an operator');
export const Prefix = category('Prefix', "'!' or '-'");
export const Literal = category('Literal', 'a value');
export const Close = category('Close', "')'");
/** A token after which `/` divides, and does not start a path. */
const OperandEnd = category('OperandEnd', 'a value');

const Identifier = createToken({
  name: 'Identifier',
  pattern: /[A-Za-z_]\w*/,
  categories: [Word, Name, OperandEnd],
});

const keyword = (word: string, ...categories: TokenType[]): TokenType =>
  createToken({
    name: `Keyword_${word}`,
    label: `'${word}'`,
    pattern: word,
    longer_alt: Identifier,
    categories: [Word, ...categories],
  });

const symbol = (name: string, text: string, config: Partial<ITokenConfig> = {}): TokenType =>
  createToken({ name, label: `'${text}'`, pattern: text, ...config });

export const Keyword = {
  version: keyword('rules_version'),
  service: keyword('service', Name, OperandEnd),
  match: keyword('match', Name, OperandEnd),
  allow: keyword('allow'),
  function: keyword('function'),
  return: keyword('return'),
  let: keyword('let'),
  if: keyword('if'),
  in: keyword('in', Operator),
  is: keyword('is', Operator),
  true: keyword('true', Literal, OperandEnd),
  false: keyword('false', Literal, OperandEnd),
  null: keyword('null', Literal, OperandEnd),
};

function afterToken(
  pattern: RegExp,
  applies: (previous: IToken, offset: number) => boolean,
): Partial<ITokenConfig> {
  return {
    line_breaks: false,
    start_chars_hint: ['/'],
    pattern: (text: string, offset: number, tokens: IToken[]) => {
      const previous = tokens.at(-1);
      pattern.lastIndex = offset;
      return previous && applies(previous, offset) ? pattern.exec(text) : null;
    },
  };
}

export const Pattern = createToken({
  name: 'Pattern',
  label: 'a path such as /notes/{id}',
  ...afterToken(
    /(?:\/(?:\{[^{}/\r\n]*\}|[^\s/{}*][^\s/{}]*))+/y,
    (previous) => previous.tokenType === Keyword.match,
  ),
});
export const PathOpen = symbol('PathOpen', '/$(', { push_mode: 'interpolation' });
export const PathClose = symbol('PathClose', ')', { pop_mode: true, categories: OperandEnd });
export const PathSegment: TokenType = createToken({
  name: 'PathSegment',
  label: 'a path',
  categories: OperandEnd,
  ...afterToken(/\/(?:\(default\)|[\p{L}\p{N}_.~%@-]+)/uy, (previous, offset) =>
    previous.tokenType === PathSegment || previous.tokenType === PathClose
      ? endOf(previous) === offset
      : !tokenMatcher(previous, OperandEnd),
  ),
});

export const Text = createToken({
  name: 'Text',
  label: 'a string',
  pattern: /b?(?:'[^'\\\r\n]*(?:\\.[^'\\\r\n]*)*'|"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*")/,
  categories: [Literal, OperandEnd],
});

export const Sign = {
  open: symbol('Open', '(', { push_mode: 'group' }),
  openList: symbol('OpenList', '['),
  closeList: symbol('CloseList', ']', { categories: OperandEnd }),
  openBlock: symbol('OpenBlock', '{'),
  closeBlock: symbol('CloseBlock', '}'),
  dot: symbol('Dot', '.'),
  comma: symbol('Comma', ','),
  colon: symbol('Colon', ':'),
  semicolon: symbol('Semicolon', ';'),
  question: symbol('Question', '?'),
  assign: symbol('Assign', '='),
  not: symbol('Not', '!', { categories: Prefix }),
  minus: symbol('Minus', '-', { categories: [Prefix, Operator] }),
};

const common = [
  createToken({ name: 'Space', pattern: /[ \t\f\r\n\u00a0\ufeff]+/, group: Lexer.SKIPPED }),
  createToken({ name: 'Comment', pattern: /\/\/[^\r\n]*|\/\*[^]*?\*\//, group: Lexer.SKIPPED }),
  Pattern,
  PathOpen,
  PathSegment,
  Text,
  createToken({
    name: 'Number',
    pattern: /0x[\da-fA-F]+|(?:\d+(?:\.(?![A-Za-z_])\d*)?|\.\d+)(?:[eE][+-]?\d+)?/,
    categories: [Literal, OperandEnd],
  }),
  ...Object.values(Keyword),
  Identifier,
  createToken({ name: 'Infix', pattern: /&&|\|\||[=!<>]=|[<>+*%]|\/(?!\*)/, categories: Operator }),
  ...Object.values(Sign),
];
const GroupClose = symbol('GroupClose', ')', { pop_mode: true, categories: [Close, OperandEnd] });
const StrayClose = symbol('StrayClose', ')');
const categories = [Word, Name, Operator, Prefix, Literal, Close, OperandEnd];

export const VOCABULARY = [...common, GroupClose, PathClose, StrayClose, ...categories];

const lexer = new Lexer(
  {
    defaultMode: 'file',
    modes: {
      file: [...common, StrayClose],
      group: [...common, GroupClose],
      interpolation: [...common, PathClose],
    },
  },
  { positionTracking: 'onlyStart', recoveryEnabled: false },
);

export const endOf = (token: IToken): number => token.startOffset + token.image.length;

export const positionOf = (token: IToken): Position => ({
  line: token.startLine ?? 1,
  column: token.startColumn ?? 1,
});

export function tokenize(source: string): IToken[] {
  const { tokens, errors } = lexer.tokenize(source);
  const [error] = errors;
  if (!error) return tokens;
  const position = { line: error.line ?? 1, column: error.column ?? 1 };
  throw new RulesSyntaxError(reasonAt(source.slice(error.offset, error.offset + 2)), position);
}

function reasonAt(text: string): string {
  if (text === '/*') return 'this comment is never closed: end it with */';
  if (/^['"]/.test(text)) return 'this string is not closed on its line';
  if (text.startsWith('$')) return 'a variable in a path fills a whole segment, as in /$(a + b)';
  const code = (text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return `unexpected character ${/^[!-~]/.test(text) ? `'${text.charAt(0)}'` : `U+${code}`}`;
}
