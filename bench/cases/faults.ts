/** Repeats, reorders and fails the events of a series of writes, then counts the wrong results. */
import { CONTENDERS, countPath, likePath, type Contender } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { Notebook, noteFor, uidOf, type Send } from '../notebook.js';
import type { Row } from '../row.js';
import { inTurn, seeded, times } from '../sampling.js';
import { onBothDatabases, type Stage } from '../stage.js';

const SEED = 'faults';
const MEMBERS = 5;
const POSTS = 10;
/** A note is written this many times in a row, as when someone is typing. */
const BURST = 4;

function noteWrites(book: Notebook, length: number): Send[] {
  const draw = seeded(SEED);
  return times(length, (step) => {
    const id = `n${Math.floor(step / BURST)}`;
    const choice = draw(10);
    if (!book.notes.has(id)) return book.put(id, noteFor(MEMBERS));
    if (choice === 0) return book.put(id, null);
    return choice < 6 ? book.edit(id, 'title') : book.toggle(id, uidOf(1 + draw(MEMBERS)));
  });
}

/** Plays the history, and says how many entries and counts then are wrong. */
async function play(
  { db, control }: Stage,
  who: Contender,
  length: number,
): Promise<{ entries: number; counts: number }> {
  const book = new Notebook(db, who);
  const draw = seeded(SEED);
  const liked = times(POSTS, () => new Set<number>());
  const likeWrites = times(length, (): Send => {
    const [post, user] = [draw(POSTS), draw(8)];
    const users = liked[post] as Set<number>;
    const like = users.delete(user) ? null : { user: `u${user}`, post: `p${post}` };
    if (like) users.add(user);
    return () => db.write([[likePath(who, `p${post}u${user}`), like]]);
  });
  for (const sends of [noteWrites(book, length), likeWrites]) {
    for (const send of sends) await send();
    await control.idle(120_000);
  }

  let counts = 0;
  for (const [post, users] of liked.entries()) {
    const total = (await db.read(countPath(who, `p${post}`))) as { count: number } | undefined;
    if ((total?.count ?? 0) !== users.size) counts++;
  }
  return { entries: (await book.wrongEntries()).length, counts };
}

export async function measure(settings: Settings): Promise<Findings> {
  const length = settings.sizes.faultWrites;
  const rows = await onBothDatabases(settings, async (stage): Promise<Row[]> => {
    const { control, db } = stage;
    await control.setFaults(SEED);
    const { firebreak, baseline } = await inTurn(CONTENDERS, (who) => play(stage, who, length));
    const common = { database: db.database, target: { of: 'value', atMost: 0 } } as const;
    return [
      {
        measure: 'wrong entries after faults',
        ...common,
        firebreak: firebreak.entries,
        baseline: baseline.entries,
        headline: true,
      },
      {
        measure: `wrong counts after faults, of ${POSTS}`,
        ...common,
        firebreak: firebreak.counts,
        baseline: baseline.counts,
        headline: true,
      },
    ];
  });
  return { rows };
}
