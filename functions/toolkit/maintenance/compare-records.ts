/** From records to what they should have derived: finds what is missing, stale or uncorrected. */
import { changedFields } from '../derive/clean.js';
import { addressOf } from '../derive/origin.js';
import { equal, get } from '../derive/values.js';
import type { Data } from '../derive/values.js';
import type { Derivation, Output } from '../engine/derivation.js';
import type { ReconcileTarget, Scan } from '../engine/job.js';
import { Plan } from '../engine/plan.js';
import { rowsFor } from '../engine/reconcile.js';
import type { Run } from '../engine/run.js';
import { withField } from '../features/derived-field/write-field.js';
import { linksOf } from '../features/join/links.js';
import { markPath, totalPath } from '../features/total/marks.js';
import { reservationPaths } from '../features/unique/reservations.js';
import { databaseOf } from '../model/layout.js';
import type { Declaration } from '../model/model.js';
import type { Database } from '../model/path.js';
import type { Source } from '../model/source.js';
import type { Row } from '../stores/store.js';
import { findDoubleIds } from './find-double-ids.js';
import { differenceOf } from './findings.js';
import type { Comparison, Finding } from './findings.js';

/** A page ends early once its records derive this many outputs, which bounds its memory. */
const MAX_OUTPUTS = 5000;

/** Something that should be stored, and how to mend it. Without a value it need only exist. */
interface Expectation {
  readonly path: string;
  readonly value?: unknown;
  readonly exists?: true;
  /** Another spelling of the path, which counts when nothing is stored at `path`. */
  readonly fallback?: string;
  readonly mend: () => void;
}

class RecordSurvey {
  readonly findings: Finding[] = [];
  readonly plan: Plan;
  readonly records = new Map<string, Derivation>();
  private readonly outputs: { id: string; output: Output; target: ReconcileTarget }[] = [];
  private readonly expected: Record<Database, Expectation[]> = { realtime: [], firestore: [] };
  private readonly fields: (() => Promise<void>)[] = [];

  constructor(
    private readonly run: Run,
    private readonly source: Source,
    private readonly sweep: Scan,
  ) {
    this.plan = new Plan(run.model, source);
  }

  get isFull(): boolean {
    return this.outputs.length >= MAX_OUTPUTS;
  }

  private covers(of: Declaration | undefined): boolean {
    const { only } = this.sweep;
    return !only || (of !== undefined && only.includes(this.run.model.nameOf(of)));
  }

  private expect(database: Database, expectation: Expectation): void {
    if (!this.sweep.blind) this.expected[database].push(expectation);
    else if (!expectation.exists) expectation.mend();
  }

  add({ path: record, value: stored }: Row): void {
    const { run, source, plan } = this;
    const { nameOf } = run.model;
    const { database } = source.pattern;
    const derivation = run.derive(source, record, stored);
    const { cleaned, outputs, marks, claims, failures } = derivation;
    this.records.set(record, derivation);
    if (cleaned?.changed && this.covers(undefined)) {
      const fields = changedFields(source, stored, cleaned.stored);
      this.findings.push({ kind: 'uncorrected', database, path: record, fields });
      plan.add({ kind: 'correct', source: nameOf(source), record });
    }
    for (const [of, reason] of failures) {
      run.log({ event: 'underived', path: record, declaration: nameOf(of), reason });
    }
    for (const [id, output] of outputs)
      if (this.covers(output.of)) this.addOutput(record, id, output, stored);
    for (const { of, ...mark } of marks.values()) {
      if (!this.covers(of)) continue;
      const group = { of: nameOf(of), group: mark.group };
      const mend = (): void => plan.add({ kind: 'count', ...group, record });
      this.expect(databaseOf(of), { path: markPath(of, mark.group, record), value: mark, mend });
      const recount = (): void => plan.add({ kind: 'recount', ...group });
      this.expect(databaseOf(of), { path: totalPath(of, mark.group), exists: true, mend: recount });
    }
    for (const [of, claim] of claims) {
      if (!this.covers(of)) continue;
      const mend = (): void => plan.add({ kind: 'claim', of: nameOf(of), record, claim });
      const value = { ...addressOf(source, record).keys };
      this.expect(database, { path: claim, fallback: reservationPaths(of, claim)[1], value, mend });
    }
  }

  private addOutput(record: string, id: string, output: Output, stored: unknown): void {
    const { run, plan } = this;
    const { path, database } = output;
    const links = [...linksOf(output, record, path).keys()];
    // What joins this record is reached from its own side.
    if (output.kind === 'site' && links.length === 0) return;
    this.outputs.push({ id, output, target: { record, id, path, links } });
    if (this.sweep.blind) {
      plan.addOutput(record, id, output, links);
    } else if (output.kind === 'rank') {
      const mend = (): void =>
        plan.add({ kind: 'top', of: run.model.nameOf(output.of), group: output.group });
      this.expect(database, { path: output.group, exists: true, mend });
    } else if (output.kind === 'field') {
      this.fields.push(async () => {
        const { field } = output.of;
        const due = await withField(run, output.of, record, stored as Data);
        if (due === stored) return;
        const kind = differenceOf(get(stored, field), get(due, field));
        this.findings.push({ kind, database, path: record, fields: [field] });
        plan.add({ kind: 'field', of: run.model.nameOf(output.of), record });
      });
    }
  }

  async compare(database: Database): Promise<void> {
    const { run, plan, records } = this;
    const outputs = this.outputs.filter(({ output }) => output.database === database);
    const expected = this.expected[database];
    const due = await rowsFor(
      run,
      run.store,
      database,
      outputs.map((it) => it.target),
      records,
    );
    for (const [index, { id, output, target }] of outputs.entries()) {
      let planned = false;
      const mend = (): void => {
        if (!planned) plan.addOutput(target.record, id, output, target.links ?? []);
        planned = true;
      };
      for (const row of due[index] ?? []) expected.push({ ...row, mend });
    }
    if (expected.length === 0) return;
    const paths = [...new Set(expected.flatMap(({ path, fallback }) => [path, fallback ?? path]))];
    const values = await (await run.store(database)).read(paths);
    const held = new Map(paths.map((path, index) => [path, values[index]]));
    const reported = new Set<string>();
    for (const { path, fallback, value, exists, mend } of expected) {
      const [first, second] = [held.get(path), fallback && held.get(fallback)];
      if (first !== undefined && second !== undefined) {
        this.findings.push({ kind: 'ambiguous', database, path: fallback as string, other: path });
      }
      const actual = first ?? second;
      if (exists ? actual !== undefined : equal(actual, value)) continue;
      const kind = differenceOf(actual, exists ?? value);
      if (!reported.has(path)) this.findings.push({ kind, database, path });
      reported.add(path);
      mend();
    }
  }

  async compareFields(): Promise<void> {
    await Promise.all(this.fields.map((compare) => compare()));
  }
}

export async function compareRecords(
  run: Run,
  sweep: Scan,
  page: readonly Row[],
): Promise<Comparison> {
  const source = run.find(sweep.of, 'source');
  const survey = new RecordSurvey(run, source, sweep);
  let rows = 0;
  while (rows < page.length && !survey.isFull) survey.add(page[rows++] as Row);
  const through = page[rows - 1]?.path;
  if (sweep.blind && through !== undefined) {
    const span = { after: sweep.after, through, from: sweep.range?.from };
    run.surveyed.set(span, survey.records);
    return { findings: survey.findings, jobs: survey.plan.jobs(span), rows };
  }
  await survey.compare('realtime');
  await survey.compare('firestore');
  await survey.compareFields();
  if (!sweep.only && !sweep.blind)
    survey.findings.push(...(await findDoubleIds(run, source, page.slice(0, rows))));
  return { findings: survey.findings, jobs: survey.plan.jobs(), rows };
}
