/** The Firestore text of a `rule()`. */
import type { Pattern } from '../../../functions/toolkit/model/path.js';
import { parseFirestoreRules } from '../../firestore/index.js';
import { tokenize } from '../../firestore/syntax/tokens.js';
import { RulesSyntaxError } from '../../request.js';

/** The text on one line, without comments, and in brackets. */
export function inlineFirestoreRule(text: string): string {
  let end = 0;
  const words = tokenize(text).map(({ image, startOffset }) => {
    const gap = startOffset > end && end > 0 ? ' ' : '';
    end = startOffset + image.length;
    return gap + image;
  });
  return `(${words.join('')})`;
}

/**
 * Throws a `RulesSyntaxError`, with a position in `text`, unless it is one valid expression at this path.
 * `variable` gives the name that rules have for a path parameter.
 */
export function checkFirestoreRule(
  text: string,
  { segments }: Pattern,
  variable: (param: string) => string,
): void {
  const path = segments.map((it) => ('param' in it ? `{${variable(it.param)}}` : it.literal));
  const start = `rules_version = '2'; service cloud.firestore { match /databases/{database}/documents/${path.join('/')} { allow get: if`;
  // Only one whole expression parses both with and without brackets around it.
  for (const [open, close] of ['  ', '()']) {
    try {
      parseFirestoreRules(`${start} ${open}\n${text}\n${close}; } }`);
    } catch (error) {
      if (!(error instanceof RulesSyntaxError)) throw error;
      const lines = text.split('\n');
      const { line, column } = error.position;
      const isPastEnd = line - 1 > lines.length;
      const end = { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
      const reason = isPastEnd ? error.reason.replace(/found .*/, 'the text ends') : error.reason;
      throw new RulesSyntaxError(reason, isPastEnd ? end : { line: Math.max(line - 1, 1), column });
    }
  }
}
