const MAX_NOTES = 50;
const MAX_IGNORED = 20;
/** A file's keys and headers can be users' text too, so only those that look like names are shown. */
const NAME = /^(?!(?:\D*\d){4})[\p{L}\p{M}\d_ .()/#-]{1,40}$/u;

/** What the reader decided or left out on its own. A note holds no value. */
export class Notes {
  private readonly notes = new Set<string>();
  private readonly ignored = new Set<string>();

  add(note: string): void {
    if (this.notes.has(note)) return;
    this.notes.add(
      this.notes.size < MAX_NOTES ? note : `Only the first ${MAX_NOTES} notes are shown.`,
    );
  }

  /** A column or key that the source does not declare. */
  ignore(name: string, otherwise = '*'): void {
    if (this.ignored.size < MAX_IGNORED) this.ignored.add(NAME.test(name) ? name : otherwise);
  }

  list(): string[] {
    const names = [...this.ignored].join(', ');
    const ignored = `Left out, since the source has no such field: ${names}. To read one, pass --column FIELD=HEADER.`;
    return names === '' ? [...this.notes] : [...this.notes, ignored];
  }
}
