import { RulesSyntaxError, type Position } from '../../request.js';

const MAX_SOURCE_BYTES = 1024 * 1024;

/** A piece of the file's text, with the offset in the file of each of its characters. */
export interface Excerpt {
  readonly text: string;
  positionAt(offset: number): Position;
}

/** A rules file: JSON with comments, trailing commas and strings that span lines. */
export class Source implements Excerpt {
  private readonly lineStarts = [0];

  constructor(readonly text: string) {
    if (Buffer.byteLength(text) > MAX_SOURCE_BYTES) {
      throw this.error('the rules are larger than 1 MiB', 0);
    }
    for (const end of text.matchAll(/\r\n?|\n/g)) this.lineStarts.push(end.index + end[0].length);
  }

  positionAt(offset: number): Position {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (this.lineStarts[low] ?? 0) + 1 };
  }

  error(reason: string, offset: number): RulesSyntaxError {
    return new RulesSyntaxError(reason, this.positionAt(offset));
  }

  /** The text with line breaks and tabs inside strings blanked, so that every offset holds. */
  withOneLineStrings(): string {
    const characters = this.text.replace(/^\uFEFF/, ' ').split('');
    const skipped = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)/y;
    let inString = false;
    for (let at = 0; at < characters.length; at++) {
      const character = this.text.charAt(at);
      if (character === '"') inString = !inString;
      else if (inString) {
        if (character === '\\') at++;
        else if ('\r\n\t'.includes(character)) characters[at] = ' ';
      } else if (character === '/') {
        skipped.lastIndex = at;
        if (skipped.test(this.text)) at = skipped.lastIndex - 1;
      }
    }
    return characters.join('');
  }

  /** The content of the well-formed string whose opening quote is at `start`. */
  stringAt(start: number): Excerpt {
    const offsets: number[] = [];
    let text = '';
    let at = start + 1;
    while (at < this.text.length && this.text[at] !== '"') {
      const length = this.text[at] !== '\\' ? 1 : this.text[at + 1] === 'u' ? 6 : 2;
      const raw = this.text.slice(at, at + length);
      text += length === 1 ? raw : (JSON.parse(`"${raw}"`) as string);
      offsets.push(at);
      at += length;
    }
    return { text, positionAt: (offset) => this.positionAt(offsets[offset] ?? at) };
  }
}
