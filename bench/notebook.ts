import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { CONTENDERS, entriesOf, entryPath, notePath } from './app/functions/src/layout.js';
import type { Contender, Note } from './app/functions/src/layout.js';
import type { Driver } from './driver.js';
import { times } from './sampling.js';

/** A prepared write, whose expected result is already recorded. Call it to send it. */
export type Send = () => Promise<unknown>;

/** As long as a Firebase Auth uid, unless `length` says otherwise. */
export function uidOf(index: number, length = 28): string {
  return `u${createHash('sha256').update(String(index)).digest('hex')}`.slice(0, length);
}

export function bodyOf(version: number, length = 1000): string {
  return `Draft ${version}. `.padEnd(length, 'Some words of the note. ');
}

/** The first member is the owner. */
export function noteFor(members: number, uidLength?: number): Note {
  const others = times(members - 1, (index) => [uidOf(index + 1, uidLength), 'editor']);
  const note = { owner: uidOf(0, uidLength), title: 'Minutes', body: bodyOf(0) };
  return members > 1 ? { ...note, collaborators: Object.fromEntries(others) } : note;
}

/** The paths that are missing from one of the two, or whose values differ. */
export function differences(
  first: ReadonlyMap<string, unknown>,
  second: ReadonlyMap<string, unknown>,
): string[] {
  const paths = new Set([...first.keys(), ...second.keys()]);
  return [...paths].filter((path) => !isDeepStrictEqual(first.get(path), second.get(path)));
}

/** Throws unless the stored entries are the expected ones. */
export function expectEntries(
  expected: ReadonlyMap<string, unknown>,
  stored: ReadonlyMap<string, unknown>,
): void {
  const wrong = differences(expected, stored);
  if (wrong.length > 0) throw new Error(`Wrong entries: ${wrong.length}, such as ${wrong[0]}.`);
}

/** One contender's notes. It remembers what it wrote, and so knows what the entries must be. */
export class Notebook {
  readonly notes = new Map<string, Note>();
  #edits = 0;

  constructor(
    private readonly db: Driver,
    readonly who: Contender,
  ) {}

  put(id: string, note: Note | null): Send {
    if (note) this.notes.set(id, note);
    else this.notes.delete(id);
    return () => this.db.write([[notePath(this.who, id), note]]);
  }

  edit(id: string, field: 'title' | 'body'): Send {
    const text = field === 'title' ? `Minutes ${++this.#edits}` : bodyOf(++this.#edits);
    this.notes.set(id, { ...this.#note(id), [field]: text });
    return () => this.db.update(notePath(this.who, id), { [field]: text });
  }

  /** Adds a member, or removes one who is there. */
  toggle(id: string, uid: string): Send {
    const { [uid]: had, ...others } = this.#note(id).collaborators ?? {};
    const role = had ? null : 'viewer';
    const collaborators = role ? { ...others, [uid]: role } : others;
    this.notes.set(id, { ...this.#note(id), collaborators });
    return () => this.db.update(notePath(this.who, id), { [`collaborators/${uid}`]: role });
  }

  entry(id: string, uid: string): [path: string, value: unknown] {
    return [entryPath(this.who, uid, id), entriesOf(this.notes.get(id)).get(uid)];
  }

  entries(): Map<string, unknown> {
    return new Map(
      [...this.notes].flatMap(([id, note]) =>
        [...entriesOf(note)].map(([uid, entry]) => [entryPath(this.who, uid, id), entry] as const),
      ),
    );
  }

  async wrongEntries(): Promise<string[]> {
    return differences(this.entries(), await this.db.entries(this.who, 'list'));
  }

  async check(): Promise<void> {
    expectEntries(this.entries(), await this.db.entries(this.who, 'list'));
  }

  #note(id: string): Note {
    const note = this.notes.get(id);
    if (!note) throw new Error(`There is no note ${id}.`);
    return note;
  }
}

export function notebooks(db: Driver): Record<Contender, Notebook> {
  const pairs = CONTENDERS.map((who) => [who, new Notebook(db, who)]);
  return Object.fromEntries(pairs) as Record<Contender, Notebook>;
}
