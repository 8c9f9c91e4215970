/** Counts the operations for a typical day of edits. Each event is handled before the next write. */
import { CONTENDERS, type Contender } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import { costOf, operations, type WriteCost } from '../meter.js';
import { bodyOf, differences, expectEntries, Notebook, noteFor, uidOf } from '../notebook.js';
import type { Usage } from '../report/bill.js';
import type { Row } from '../row.js';
import { inTurn, mapValues, shuffled, times } from '../sampling.js';
import { onBothDatabases, type Stage } from '../stage.js';

const MEMBERS = 20;
const NOTES = 5;
const MIX = [...times(8, () => 'body' as const), 'title', 'sharing'] as const;

interface Step extends WriteCost {
  /** How many entries the write should change. */
  readonly changed: number;
}

async function play(stage: Stage, who: Contender, length: number): Promise<Step[]> {
  const book = new Notebook(stage.db, who);
  for (let index = 0; index < NOTES; index++) await book.put(`n${index}`, noteFor(MEMBERS))();
  await stage.control.idle();

  const steps: Step[] = [];
  let shares = 0;
  for (const kind of shuffled(times(Math.ceil(length / MIX.length), () => MIX).flat(), 'trace')) {
    const before = book.entries();
    // A member leaves and then comes back, so that notes keep their size.
    const send =
      kind === 'sharing'
        ? book.toggle(`n${Math.floor(shares++ / 2) % NOTES}`, uidOf(1))
        : book.edit(`n${steps.length % NOTES}`, kind);
    const changed = differences(before, book.entries()).length;
    steps.push({ ...(await costOf(stage, send)), changed });
  }
  await book.check();
  return steps;
}

function mean(steps: readonly Step[], figure: (step: Step) => number): number {
  return steps.reduce((sum, step) => sum + figure(step), 0) / steps.length;
}

function rowsOf({ db: { database } }: Stage, played: Record<Contender, Step[]>): Row[] {
  const each = (
    figure: (step: Step) => number,
    counts: (step: Step) => boolean = () => true,
  ): Record<Contender, number> => mapValues(played, (steps) => mean(steps.filter(counts), figure));
  const changed = mean(played.firebreak, (step) => step.changed);
  const written = each(({ triggers }) => triggers.writes + triggers.deletes);
  const reads = ({ triggers }: Step): number => triggers.reads;
  return [
    {
      measure: 'writes per changed entry',
      database,
      ...mapValues(written, (writes) => writes / changed),
      target: { of: 'value', atMost: 1 },
    },
    {
      measure: 'reads per event that changes a view',
      database,
      ...each(reads, (step) => step.changed > 0),
      target: { of: 'value', atMost: database === 'firestore' ? 1 : 2 },
    },
    {
      measure: 'reads per event that changes none',
      database,
      ...each(reads, (step) => step.changed === 0),
      target: { of: 'value', atMost: 0 },
    },
    {
      measure: `edits to notes with ${MEMBERS} members, operations for each`,
      database,
      ...each(({ triggers }) => operations(triggers)),
      headline: true,
    },
  ];
}

/** Realtime Database bills the bytes that it sends. */
async function downloadRow(stage: Stage): Promise<Row> {
  const bytes = await inTurn(CONTENDERS, async (who) => {
    const book = new Notebook(stage.db, who);
    await costOf(stage, book.put('long', { ...noteFor(1), body: bodyOf(0, 100_000) }));
    const { triggers } = await costOf(stage, book.edit('long', 'title'));
    const [path, entry] = book.entry('long', uidOf(0));
    expectEntries(new Map([[path, entry]]), new Map([[path, await stage.db.read(path)]]));
    return triggers.bytesRead;
  });
  const measure = 'title edit on a 100 kB note, data downloaded';
  return { measure, database: 'realtime', unit: 'bytes', ...bytes };
}

function usageOf({ db: { database } }: Stage, contender: Contender, steps: Step[]): Usage {
  return {
    database,
    contender,
    reads: mean(steps, ({ triggers }) => triggers.reads),
    writes: mean(steps, ({ triggers }) => triggers.writes),
    deletes: mean(steps, ({ triggers }) => triggers.deletes),
    batches: mean(steps, ({ triggers }) => Number(triggers.writes + triggers.deletes > 0)),
    invocations: mean(steps, ({ triggers }) => triggers.invocations),
    bytesRead: mean(steps, ({ triggers }) => triggers.bytesRead),
    bytesWritten: mean(steps, ({ own, triggers }) => own.bytesWritten + triggers.bytesWritten),
    eventBytes: mean(steps, ({ eventBytes }) => eventBytes),
  };
}

export async function measure(settings: Settings): Promise<Findings> {
  const usage: Usage[] = [];
  const rows = await onBothDatabases(settings, async (stage) => {
    const played = await inTurn(CONTENDERS, (who) => play(stage, who, settings.sizes.traceWrites));
    usage.push(...CONTENDERS.map((who) => usageOf(stage, who, played[who])));
    const download = stage.db.database === 'realtime' ? [await downloadRow(stage)] : [];
    return [...rowsOf(stage, played), ...download];
  });
  return { rows, usage };
}
