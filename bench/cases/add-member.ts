/** A member joins a large note, and listens for their entry. */
import { CONTENDERS } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { timeToView } from '../meter.js';
import { notebooks, noteFor, uidOf } from '../notebook.js';
import { figure } from '../report/text.js';
import type { Row } from '../row.js';
import { interleave, mapValues, median } from '../sampling.js';
import { atEachLatency, onBothDatabases } from '../stage.js';

export async function measure(settings: Settings): Promise<Findings> {
  const { members, memberRounds } = settings.sizes;
  const rounds = { warmUp: Math.ceil(memberRounds / 2), kept: memberRounds };
  const rows = await onBothDatabases(settings, async (stage) => {
    const books = notebooks(stage.db);
    for (const who of CONTENDERS) await books[who].put('n', noteFor(members))();
    await stage.control.idle();

    const joined = mapValues(books, () => members);
    return atEachLatency(stage, async (suffix): Promise<Row[]> => {
      const samples = await interleave(CONTENDERS, rounds, (who) => {
        const uid = uidOf(joined[who]++);
        const send = books[who].toggle('n', uid);
        return timeToView(stage, books[who].entry('n', uid), send);
      });
      for (const who of CONTENDERS) await books[who].check();
      return [
        {
          measure: `add a member to ${figure(members)}${suffix}`,
          database: stage.db.database,
          unit: 'ms',
          ...mapValues(samples, median),
          target: { of: 'ratio', atMost: 1.3 },
        },
      ];
    });
  });
  return { rows };
}
