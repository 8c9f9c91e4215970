/** The title of a note with one member is edited, and that member listens to the entry. */
import { CONTENDERS } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { timeToView } from '../meter.js';
import { notebooks, noteFor, uidOf } from '../notebook.js';
import type { Row } from '../row.js';
import { interleave, mapValues, median, percentile } from '../sampling.js';
import { atEachLatency, onBothDatabases } from '../stage.js';

export async function measure(settings: Settings): Promise<Findings> {
  const kept = settings.sizes.latencyRounds;
  const rounds = { warmUp: Math.ceil(kept / 2), kept };
  const rows = await onBothDatabases(settings, async (stage) => {
    const { database } = stage.db;
    const books = notebooks(stage.db);
    for (const who of CONTENDERS) await books[who].put('n', noteFor(1))();
    await stage.control.idle();

    return atEachLatency(stage, async (suffix): Promise<Row[]> => {
      const samples = await interleave(CONTENDERS, rounds, (who) => {
        const send = books[who].edit('n', 'title');
        return timeToView(stage, books[who].entry('n', uidOf(0)), send);
      });
      for (const who of CONTENDERS) await books[who].check();
      return [
        {
          measure: `write to view, median${suffix}`,
          database,
          unit: 'ms',
          ...mapValues(samples, median),
          target: { of: 'ratio', atMost: 1.5 },
          headline: suffix === '',
        },
        {
          measure: `write to view, p95${suffix}`,
          database,
          unit: 'ms',
          ...mapValues(samples, (times) => percentile(times, 95)),
        },
      ];
    });
  });
  return { rows };
}
