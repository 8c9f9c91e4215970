/** The task that leads a remote run: it collects finished parts, cuts new ones, and keeps the rate. */
import { keyRanges } from '../../engine/key-ranges.js';
import type { PathRange } from '../../engine/key-ranges.js';
import { perSecondAfter, spend } from '../../engine/ramp.js';
import type { Run } from '../../engine/run.js';
import { appendRange } from '../next-page.js';
import type { ScanRange } from '../next-page.js';
import { queryOf } from '../scan-page.js';
import { differingNames, digestsOf } from './model-digests.js';
import { RunRows } from './run-rows.js';
import { addTotals } from './run-state.js';
import type { PartResult, RemoteTask, RunState, TaskHost } from './run-state.js';

/** A part holds about `seconds` of the rate, and at most five of the database's largest writes. */
const PART = { seconds: 4, writes: 5, mostRows: 2000, mostScans: 30 };
/** What a row is taken to cost until its part has finished: reading ahead, a read and a write. */
const OPERATIONS_PER_ROW = 3;
/** With more repaired ranges than this, whole scans are checked again, so that the state stays small. */
const MAX_RECHECKS = 200;
const POLL_MS = { least: 500, most: 10_000, sleep: 100 };

type LeadTask = Extract<RemoteTask, { kind: 'lead' }>;

function isSameScan(first: ScanRange, second: ScanRange): boolean {
  return first.of === second.of && first.part === second.part && first.pass === second.pass;
}

function withRechecks(scans: readonly ScanRange[], later: readonly ScanRange[]): ScanRange[] {
  const all = later.reduce(appendRange, [...scans]);
  const rechecks = all.filter(({ pass }) => pass === 'recheck');
  if (rechecks.length <= MAX_RECHECKS) return all;
  const whole = rechecks
    .filter((scan, index) => rechecks.findIndex((it) => isSameScan(it, scan)) === index)
    .map((scan) => ({ ...scan, after: undefined, through: undefined }));
  return [...all.filter(({ pass }) => pass !== 'recheck'), ...whole];
}

/** Adds the finished parts to the state. What they cost beyond their estimate counts against the rate. */
function collect(state: RunState, results: (PartResult | undefined)[], now: number): RunState {
  let { totals, scans, pace } = state;
  for (const [index, { estimate }] of state.open.entries()) {
    const result = results[index];
    if (!result) continue;
    const { rows, reads, writes } = result.totals;
    totals = addTotals(totals, result.totals);
    scans = withRechecks(scans, result.later);
    const excess = rows + reads + writes - estimate;
    if (excess > 0) pace = spend(state.request.rate, pace, excess, now);
  }
  return { ...state, totals, scans, pace, open: state.open.filter((_, at) => !results[at]) };
}

/** The ranges of a scan. One whose rows are in no database, such as Auth users, is a single range. */
async function* rangesOf(run: Run, scan: ScanRange, most: number): AsyncGenerator<PathRange, void> {
  const query = queryOf(run, scan);
  const { after, through } = scan;
  if (!query) return yield { after, through, rows: 0, isLast: true };
  const store = await run.store(query.pattern.database);
  const size = Math.min(most, store.batch.writes * PART.writes);
  yield* keyRanges(store, { ...query, through }, size);
}

/**
 * Cuts parts while workers are free and the rate allows. A scan relies on what the scans before it
 * have written, so only the ranges of one scan run side by side. Small scans share one part.
 */
async function cutParts(host: TaskHost, before: RunState): Promise<RunState> {
  const { rate, workers, maxFindings, rangeSize = PART.mostRows } = before.request;
  let state = before;
  let ranges: AsyncGenerator<PathRange, void> | undefined;
  const canStart = ({ open, scans: [scan], pace }: RunState): boolean =>
    scan !== undefined &&
    open.length < workers &&
    pace.nextAt <= host.now() + POLL_MS.least &&
    open.every((part) => part.scans.every((it) => isSameScan(it, scan)));

  while (canStart(state) && (state === before || !host.isSpent())) {
    const perSecond = perSecondAfter(rate, host.now() - state.pace.startedAt);
    const most = Math.min(rangeSize, Math.ceil((perSecond * PART.seconds) / OPERATIONS_PER_ROW));
    const [taken, scans] = [[] as ScanRange[], [...state.scans]];
    let rows = 0;
    for (let scan; (scan = scans.shift());) {
      ranges ??= rangesOf(host.run, scan, most);
      const range = (await ranges.next()).value as PathRange;
      taken.push({ ...scan, through: range.through });
      rows += range.rows;
      if (range.isLast) ranges = undefined;
      else scans.unshift({ ...scan, after: range.through });
      const isFull = rows >= most || taken.length === PART.mostScans;
      if (!range.isLast || isFull || state.open.length > 0) break;
    }
    const estimate = rows * OPERATIONS_PER_ROW;
    const listsFindings = state.totals.findings < maxFindings;
    state = {
      ...state,
      scans,
      open: [...state.open, { number: state.nextPart, scans: taken, estimate, listsFindings }],
      nextPart: state.nextPart + 1,
      pace: spend(rate, state.pace, estimate, host.now()),
      totals: addTotals(state.totals, { reads: rows }),
    };
  }
  return state;
}

/** The state after this turn, or undefined if there is nothing to do yet. */
async function nextState(
  host: TaskHost,
  rows: RunRows,
  state: RunState,
): Promise<RunState | undefined> {
  const deployed = digestsOf(host.run.model);
  const differing = differingNames(state.request.model, deployed);
  if (differing.length > 0) return { ...state, status: 'refused', differing };
  const numbers = state.open.map(({ number }) => number);
  const results = await rows.results(state.attempt, numbers);
  const next = await cutParts(host, collect(state, results, host.now()));
  const isStarting = state.status === 'starting';
  if (!isStarting && !results.some(Boolean) && next.nextPart === state.nextPart) return undefined;
  return {
    ...next,
    status: next.open.length + next.scans.length === 0 ? 'done' : 'running',
    codeUnchecked: deployed.code === undefined,
    // After a cancel, the tasks of the open parts have ended, so they are all queued again.
    firstNew: isStarting ? 0 : state.nextPart,
  };
}

/** The lead's own task goes last. So once a later turn has run, all of this one's parts are queued. */
async function queueTurn(host: TaskHost, task: LeadTask, state: RunState): Promise<void> {
  if (state.status !== 'running') return;
  const { run, attempt } = task;
  await Promise.all(
    state.open
      .filter(({ number }) => number >= state.firstNew)
      .map((part) =>
        host.enqueue({ jobs: [], remote: { kind: 'part', run, attempt, part, step: 0 } }),
      ),
  );
  const notBefore = host.now() + POLL_MS.least;
  await host.enqueue({ jobs: [], remote: { ...task, turn: state.turn }, notBefore });
}

/** Takes one turn, and queues the next. */
export async function lead(host: TaskHost, task: LeadTask): Promise<void> {
  const rows = new RunRows(host.run, task.run);
  const state = await rows.state();
  if (state?.attempt !== task.attempt) return;
  // This task stored its turn in an earlier delivery, and may have died before it queued all of it.
  if (state.turn === task.turn + 1) return queueTurn(host, task, state);
  const isMine = (it: RunState | undefined): boolean =>
    it?.attempt === task.attempt &&
    it.turn === task.turn &&
    (it.status === 'starting' || it.status === 'running');
  if (!isMine(state)) return;

  const changed = await nextState(host, rows, state);
  if (changed) {
    const next = { ...changed, turn: task.turn + 1 };
    const isStored = await rows.changeState((now) => (isMine(now) ? next : undefined));
    return isStored ? queueTurn(host, task, next) : undefined;
  }
  // The Tasks emulator ignores `notBefore`, and would deliver the task again without a pause.
  await host.sleep(POLL_MS.sleep);
  const wait = Math.min(POLL_MS.most, Math.max(POLL_MS.least, state.pace.nextAt - host.now()));
  await host.enqueue({ jobs: [], remote: task, notBefore: host.now() + wait });
}
