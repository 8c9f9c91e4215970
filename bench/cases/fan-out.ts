/** The title of a large note is edited, which changes the entry of every member. */
import { CONTENDERS } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { timeToStore } from '../meter.js';
import { notebooks, noteFor } from '../notebook.js';
import { figure } from '../report/text.js';
import type { Row } from '../row.js';
import { inTurn, interleave, mapValues, median } from '../sampling.js';
import { atEachLatency, onBothDatabases } from '../stage.js';

const NOTES = ['small', 'large'] as const;
/** Keeps the event of the large note under Eventarc's 512 KB. */
const UID_LENGTH = 10;

export async function measure(settings: Settings): Promise<Findings> {
  const { fanOut, fanOutRounds } = settings.sizes;
  const members = { small: Math.ceil(fanOut / 10), large: fanOut };
  const rounds = { warmUp: 0, kept: fanOutRounds };
  const rows = await onBothDatabases(settings, async (stage) => {
    const { database } = stage.db;
    const books = notebooks(stage.db);
    // Writing all entries for the first time also warms the workers.
    for (const who of CONTENDERS) {
      for (const id of NOTES) await books[who].put(id, noteFor(members[id], UID_LENGTH))();
    }
    await stage.control.idle(120_000);

    return atEachLatency(stage, async (suffix): Promise<Row[]> => {
      const samples = await interleave(CONTENDERS, rounds, (who) =>
        inTurn(NOTES, (id) => timeToStore(stage, members[id], books[who].edit(id, 'title'))),
      );
      for (const who of CONTENDERS) await books[who].check();
      const perEntry = mapValues(samples, (times) => ({
        small: (median(times.map(({ small }) => small)) * 1000) / members.small,
        large: (median(times.map(({ large }) => large)) * 1000) / members.large,
      }));
      return [
        ...NOTES.map((id): Row => ({
          measure: `fan-out of ${figure(members[id])}, per entry${suffix}`,
          database,
          unit: 'µs',
          ...mapValues(perEntry, (time) => time[id]),
          target:
            id === 'large' && database === 'firestore' ? { of: 'ratio', atMost: 1.1 } : undefined,
        })),
        {
          measure: `fan-out, growth per entry${suffix}`,
          database,
          unit: '×',
          ...mapValues(perEntry, ({ small, large }) => large / small),
          target: { of: 'value', atMost: 1.3 },
        },
      ];
    });
  });
  return { rows };
}
