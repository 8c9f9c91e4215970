/**
 * Cuts a stream of JSON into the texts of its values, by brackets and quotes alone. Each text is
 * parsed on its own, so a mistake in one record leaves the others readable.
 */
import { MAX_ROW_SIZE } from '../row.js';

/** What follows a record that a stray bracket has closed too soon. */
const MORE_KEYS = /\s{0,200},?\s{0,200}"[^"\n]{0,200}" ?:/y;
const LOOKAHEAD = 1024;

export class Scanner {
  line = 1;
  private readonly chunks: Iterator<string>;
  private text = '';
  private at = 0;
  /** Where the value being taken starts, while it is short enough to keep. */
  private start: number | undefined;

  constructor(chunks: Iterable<string>) {
    this.chunks = chunks[Symbol.iterator]();
  }

  close(): void {
    this.chunks.return?.();
  }

  /** A character that lies ahead, or `''` past the end. */
  private peek(ahead = 0): string {
    while (this.at + ahead >= this.text.length) {
      const next = this.chunks.next();
      if (next.done) return '';
      if (this.at - (this.start ?? this.at) > MAX_ROW_SIZE) this.start = undefined;
      const from = this.start ?? this.at;
      this.text = this.text.slice(from) + next.value;
      this.at -= from;
      this.start &&= 0;
    }
    return this.text.charAt(this.at + ahead);
  }

  step(): string {
    const character = this.peek();
    if (character === '\n') this.line++;
    if (character !== '') this.at++;
    return character;
  }

  private skipComment(): boolean {
    const first = this.peek();
    const opening = first === '/' || first === '`' ? first + this.peek(1) : '';
    if (opening === '//' || opening === '``') {
      while (this.peek() !== '\n' && this.step() !== '');
    } else if (opening === '/*') {
      this.at += 2;
      while (this.peek() !== '' && !(this.step() === '*' && this.peek() === '/'));
      this.step();
    } else return false;
    return true;
  }

  /** The next character that is no space, comma, comment or code fence. It is not consumed. */
  next(): string {
    for (;;) {
      if (/[\s,]/.test(this.peek())) this.step();
      else if (!this.skipComment()) return this.peek();
    }
  }

  /** Skips a string, and says if it was closed. An unclosed string ends at the end of its line. */
  private skipString(): boolean {
    this.step();
    for (let it = this.step(); it !== '\n' && it !== ''; it = this.step()) {
      if (it === '"') return true;
      if (it === '\\') this.step();
    }
    return false;
  }

  private skipContainer(inList: boolean): void {
    const isObject = this.peek() === '{';
    let depth = 0;
    for (let previous = ':', it = this.peek(); it !== ''; it = this.peek()) {
      // A record that lacks its closing brace ends where the next one starts.
      if (it === '{' && inList && isObject && depth === 1 && previous === ',') return;
      if (it === '"') previous = this.skipString() ? it : ',';
      else if (this.skipComment()) continue;
      else if (this.step() > ' ') previous = it;
      if (it === '{' || it === '[') depth++;
      else if ((it === '}' || it === ']') && --depth === 0) {
        this.peek(LOOKAHEAD);
        MORE_KEYS.lastIndex = this.at;
        if (!inList || !MORE_KEYS.test(this.text)) return;
        depth = 1;
      }
    }
  }

  /** Consumes a value, and at least one character. Gives its text, unless that is too long. */
  take(inList = false): string | undefined {
    const first = this.peek();
    this.start = this.at;
    if (first === '"') this.skipString();
    else if (first === '{' || first === '[') this.skipContainer(inList);
    else while (this.step() !== '' && !/^[\n,:[\]{}]?$/.test(this.peek()));
    const { start } = this;
    this.start = undefined;
    return start === undefined ? undefined : this.text.slice(start, this.at);
  }
}
