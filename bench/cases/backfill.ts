/** Times a backfill, from launch to exit, of notes that were stored before the triggers existed. */
import { notePath, CONTENDERS } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import type { Write } from '../driver.js';
import { bodyOf, notebooks, uidOf } from '../notebook.js';
import { compileProgram, runMeasured } from '../program.js';
import { figure } from '../report/text.js';
import type { Row } from '../row.js';
import { inTurn, mapValues, times } from '../sampling.js';
import { onBothDatabases, seed, type Stage } from '../stage.js';

const NOTES_PER_USER = 20;

type Runs = Record<(typeof CONTENDERS)[number], { milliseconds: number; megabytes: number }>;

/** Firebreak and the baseline read the same notes. */
async function backfill(settings: Settings, stage: Stage, size: number): Promise<Runs> {
  const { project, db } = stage;
  const books = notebooks(db);
  const notes = times(size, (index): Write => {
    const owner = uidOf(index % Math.ceil(size / NOTES_PER_USER));
    const [id, note] = [uidOf(index, 20), { owner, title: 'Minutes', body: bodyOf(0, 200) }];
    for (const who of CONTENDERS) books[who].notes.set(id, note);
    return [notePath('firebreak', id), note];
  });
  await seed(stage, notes);

  const commands = {
    firebreak: [
      await compileProgram('backfill'),
      ...['--config', project.configFile, '--view', `${db.database}Lists`],
      ...['--rate', 'none', '--restart'],
    ],
    baseline: [await compileProgram('plain-backfill'), db.database],
  };
  // Whichever runs second finds a fuller database, so Firebreak takes that disadvantage.
  const runs = await inTurn(CONTENDERS.toReversed(), (who) =>
    runMeasured(settings, `${who}.${db.database}.${size}`, commands[who]),
  );
  for (const who of CONTENDERS) await books[who].check();
  return runs;
}

export async function measure(settings: Settings): Promise<Findings> {
  const sizes = { small: settings.sizes.backfillSmall, large: settings.sizes.backfillLarge };
  const at = (size: number): Promise<(Runs & Pick<Row, 'database'>)[]> =>
    onBothDatabases(settings, async (stage) => [
      { database: stage.db.database, ...(await backfill(settings, stage, size)) },
    ]);
  const smaller = await at(sizes.small);
  const rows = (await at(sizes.large)).flatMap(({ database, ...large }, index): Row[] => {
    const small = smaller[index] as Runs;
    const name = `backfill of ${figure(sizes.large)}`;
    return [
      {
        measure: name,
        database,
        unit: 's',
        ...mapValues(large, ({ milliseconds }) => milliseconds / 1000),
        target: { of: 'ratio', atMost: 1 / 0.7 },
      },
      {
        measure: `${name}, peak memory`,
        database,
        unit: 'MB',
        ...mapValues(large, ({ megabytes }) => megabytes),
      },
      {
        measure: `backfill, growth from ${figure(sizes.small)} in memory`,
        database,
        unit: '×',
        firebreak: large.firebreak.megabytes / small.firebreak.megabytes,
        baseline: large.baseline.megabytes / small.baseline.megabytes,
        target: { of: 'value', atMost: 1.25 },
      },
    ];
  });
  return { rows };
}
