/** Ids of every kind for the forum, and how they are spelled. It shares no code with the engine. */
import fc from 'fast-check';

/** Some are the escaped form of another, and some no database takes as they are. */
const ODD = [
  'a.b',
  'a~2Eb',
  'a~7E2Eb',
  'kim@example.org',
  'a~b',
  '$x',
  '[x]',
  '__x',
  '__x__',
  'a/b',
];
const PLAIN = ['a', 'b', 'c'];

/** Three different ids. Neighbours in the list are often drawn together, since they can be confused. */
const three = fc.oneof(
  fc.constant(PLAIN),
  fc.shuffledSubarray(ODD.slice(0, 3), { minLength: 3 }),
  fc.shuffledSubarray(ODD, { minLength: 3, maxLength: 3 }),
  fc.uniqueArray(
    fc.string({ unit: fc.constantFrom(...'~._$#[]/2E7aé😀'), minLength: 1, maxLength: 4 }),
    {
      minLength: 3,
      maxLength: 3,
    },
  ),
);

/** The ids that one history uses. Its writes name them by position. */
export const casts = fc.record({ users: three, notes: three, folders: three });

const hex = (char: string) => `~${char.charCodeAt(0).toString(16).toUpperCase()}`;

export function escaped(id: string): string {
  return id.replace(/[~.$#[\]/]/g, hex).replace(/^__/, '~5F_');
}

/** The id that a key stands for. */
export function idOf(key: string): string {
  if (key === '~') return '';
  const id = key.replace(/~([2-7][0-9A-F])/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
  return escaped(id) === key ? id : key;
}

/** The key that an app stores which escapes only what its database refuses. */
export function asItIs(database: string, id: string): string {
  const refused = database === 'realtime' ? /[.$#[\]/]/ : /\/|^\.\.?$|^__.*__$/;
  return refused.test(id) || id === '~' ? escaped(id) : id;
}

/** The keys at which an id is looked for, in order. A user never gets the key of another. */
export function keysFor(id: string, { isUser = false } = {}): string[] {
  return isUser && idOf(id) !== id ? [escaped(id)] : [escaped(id), id];
}

/** A record's key in the path of a view. */
export function inView(key: string, { main, views }): string {
  return main === views || escaped(idOf(key)) === key ? key : `~~${escaped(key)}`;
}

/** A stored map by id. */
export function byId(map = {}): Map<string, unknown> {
  return new Map(Object.keys(map).map((key) => [idOf(key), map[escaped(idOf(key))] ?? map[key]]));
}
