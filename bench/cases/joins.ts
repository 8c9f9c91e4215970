/** Counts the operations for list entries that hold their author's name. */
import { articlePath, CONTENDERS, profilePath, shelfPath } from '../app/functions/src/layout.js';
import type { Article, Contender } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { costOf, operations } from '../meter.js';
import { expectEntries, uidOf } from '../notebook.js';
import type { Row } from '../row.js';
import { inTurn, mapValues, times } from '../sampling.js';
import { onBothDatabases, type Stage } from '../stage.js';

const COPIES = 50;

/** Each step's name, and the most operations that it may take on Firestore. */
const STEPS = {
  create: [`${COPIES} entries with a joined name: create`, 60],
  retitle: [`${COPIES} entries with a joined name: retitle`, 60],
  rename: [`${COPIES} entries with a joined name: rename`, 60],
  copy: [`a rename copied to ${COPIES} posts`, 105],
} as const;
type Step = keyof typeof STEPS;

async function play(stage: Stage, who: Contender): Promise<Record<Step, number>> {
  const { db, control } = stage;
  const names = new Map<string, string>();
  const articles = new Map<string, Article>();
  const rename = (uid: string, name: string): Promise<unknown> => {
    names.set(uid, name);
    return db.write([[profilePath(who, uid), { name }]]);
  };
  const put = (id: string, author: string, title: string, count: number): Promise<unknown> => {
    const readers = Object.fromEntries(times(count, (index) => [uidOf(index), true]));
    articles.set(id, { author, title, readers });
    return db.write([[articlePath(who, id), { author, title, readers }]]);
  };
  const cost = async (write: () => Promise<unknown>): Promise<number> => {
    const { triggers } = await costOf(stage, write);
    const expected = [...articles].flatMap(([id, { author, title, readers }]) =>
      Object.keys(readers).map(
        (uid) => [shelfPath(who, uid, id), { title, name: names.get(author) }] as const,
      ),
    );
    expectEntries(new Map(expected), await db.entries(who, 'shelf'));
    return operations(triggers);
  };

  for (const uid of ['ann', 'bob']) await rename(uid, uid);
  await control.idle();
  for (let index = 0; index < COPIES; index++) await put(`b${index}`, 'bob', 'Notes', 1);
  await control.idle();
  return {
    create: await cost(() => put('shared', 'ann', 'Minutes', COPIES)),
    retitle: await cost(() => put('shared', 'ann', 'Agenda', COPIES)),
    rename: await cost(() => rename('ann', 'Anna')),
    copy: await cost(() => rename('bob', 'Robert')),
  };
}

export async function measure(settings: Settings): Promise<Findings> {
  const rows = await onBothDatabases(settings, async (stage) => {
    const { database } = stage.db;
    const costs = await inTurn(CONTENDERS, (who) => play(stage, who));
    return Object.entries(STEPS).map(([step, [name, atMost]]): Row => ({
      measure: `${name}, operations`,
      database,
      ...mapValues(costs, (it) => it[step as Step]),
      target: database === 'firestore' ? { of: 'value', atMost } : undefined,
      headline: step === 'copy',
    }));
  });
  return { rows };
}
