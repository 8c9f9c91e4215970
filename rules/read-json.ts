import { createScanner, printParseErrorCode, visit } from 'jsonc-parser';
import { RequestError } from './request-error.js';

const REASONS: Readonly<Record<string, string>> = {
  InvalidSymbol: 'text must stand in double quotes',
  InvalidCommentToken: 'JSON has no comments',
  InvalidCharacter: 'a string holds a tab or another control character, which must be escaped',
  UnexpectedEndOfString: 'a string is not closed on its line',
  EndOfFileExpected: 'more follows the first value: put several requests in an array',
};

/** Where the token before `offset` starts. */
function tokenBefore(text: string, offset: number): number {
  const scanner = createScanner(text, true);
  let previous = 0;
  for (scanner.scan(); scanner.getTokenOffset() < offset; scanner.scan()) {
    previous = scanner.getTokenOffset();
  }
  return previous;
}

function errorAt(text: string, offset: number, reason: string): RequestError {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  const column = (lines.at(-1) ?? '').length + 1;
  return new RequestError(`line ${lines.length}, column ${column}: ${reason}`);
}

/**
 * Like `JSON.parse`, but throws a `RequestError` with the line, the column and the reason. The
 * message never quotes the text, which can hold stored values.
 */
export function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw firstError(text);
  }
}

function firstError(text: string): RequestError {
  const onError = (code: number, offset: number): never => {
    const previous = tokenBefore(text, offset);
    if (text[previous] === ',' && /[\]}]/.test(text.charAt(offset))) {
      throw errorAt(text, previous, 'remove this trailing comma');
    }
    const name = printParseErrorCode(code);
    throw errorAt(text, offset, REASONS[name] ?? name.replace(/\B[A-Z]/g, ' $&').toLowerCase());
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch (error) {
    if (error instanceof RequestError) return error;
  }
  return new RequestError('it is nested too deeply to find the mistake');
}
