/** A new process loads the starter's bundle, or a bare function, and handles one event. */
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { bundleFunctions } from '../../scripts/project/index.js';
import { CONTENDERS } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { compileProgram, runNode } from '../program.js';
import type { Row } from '../row.js';
import { interleave, mapValues, median } from '../sampling.js';
import { atEachLatency, onBothDatabases, type Stage } from '../stage.js';

const STARTER = fileURLToPath(new URL('../../firebase.json', import.meta.url));
const speaker = { name: 'Ada Quill', bio: 'Has run databases since 2009.' };

const EVENTS = {
  realtime: {
    name: 'app.items',
    record: ['items/i1', { text: 'Buy milk', done: false, user: 'ann' }],
    entry: ['items_per_user/ann/i1', true],
  },
  firestore: {
    name: 'app.speakers',
    record: ['raw_data/conference/speakers/s1', speaker],
    entry: ['views/conference/speakers/s1', speaker],
  },
} as const;

async function coldStarts(settings: Settings, stage: Stage): Promise<Row[]> {
  const { project, control, db } = stage;
  const { name, record, entry } = EVENTS[db.database];
  const host = await compileProgram('first-event');
  const functions = {
    firebreak: [(await bundleFunctions(project)).file, name],
    baseline: [await compileProgram(`bare-${db.database}`), 'bare'],
  };
  // Events are never released, so the suite's own workers write nothing.
  await control.hold();
  await db.write([record]);
  const event = JSON.stringify((await control.held())[0]?.event);

  const rounds = { warmUp: 1, kept: settings.sizes.coldStartRounds };
  return atEachLatency(stage, async (suffix): Promise<Row[]> => {
    const samples = await interleave(CONTENDERS, rounds, async (who) => {
      const [path, value] = entry;
      await db.write([[path, null]]);
      const label = `${who}.${db.database}`;
      const { milliseconds } = await runNode(settings, label, [host, ...functions[who], event]);
      if (isDeepStrictEqual(await db.read(path), value)) return milliseconds;
      throw new Error(`${path} is wrong after the first event of ${who}.`);
    });
    return [
      {
        measure: `cold start${suffix}`,
        database: db.database,
        unit: 'ms',
        ...mapValues(samples, median),
        target: { of: 'ratio', atMost: 1.15 },
        headline: suffix === '',
      },
    ];
  });
}

export async function measure(settings: Settings): Promise<Findings> {
  return { rows: await onBothDatabases(settings, (it) => coldStarts(settings, it), STARTER) };
}
