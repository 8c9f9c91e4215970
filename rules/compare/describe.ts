/** A comparison as lines for a terminal. */
import { printable } from '../printable.js';
import type { Request } from '../request.js';
import type { Change, Comparison, Example, Undecided } from './index.js';

const MAX_TEXT = 400;

const counted = (count: number, one: string, many: string): string =>
  `${count} ${count === 1 ? one : many}`;

function actionOf({ operation, path, witness }: Change): string {
  return `${operation} ${path}${witness.query?.collectionGroup ? ' as a collection group' : ''}`;
}

function headline(change: Change): string {
  return `${change.kind}: ${actionOf(change)}, for ${change.who}`;
}

function shortened(witness: Request): string {
  return JSON.stringify(witness, (_, value: unknown) =>
    typeof value === 'string' && value.length > MAX_TEXT
      ? `<${value.length} characters; --json has them>`
      : value,
  );
}

function exampleLines({ reason, witness }: Example): string[] {
  return [`  ${reason}`, `  ${shortened(witness)}`];
}

function undecidedLine({ kind, operation, path, reason }: Undecided): string {
  return `undecided: ${operation} ${path} may be ${kind}. ${reason}`;
}

function summaryOf({ changes, undecided }: Comparison): string {
  if (changes.length + undecided.length === 0) return "No change in anyone's access.";
  const gains = changes.filter(({ kind }) => kind === 'gained').length;
  const losses = counted(changes.length - gains, 'loss', 'losses');
  return `${counted(gains, 'gain', 'gains')}, ${losses}, ${undecided.length} undecided.`;
}

const gainsFirst = (changes: readonly Change[]): Change[] =>
  changes.toSorted((a, b) => a.kind.localeCompare(b.kind, 'en'));

/** Every change with its witnesses, then what is undecided. */
export function describeComparison(comparison: Comparison): string {
  const { changes, undecided } = comparison;
  return [
    ...gainsFirst(changes).flatMap((change) => [
      headline(change),
      ...exampleLines(change),
      ...change.others.flatMap((it) => [
        `  Also for ${it.who}:`,
        ...exampleLines(it).map((line) => `  ${line}`),
      ]),
      '',
    ]),
    ...undecided.map(undecidedLine),
    ...(undecided.length > 0 ? [''] : []),
    summaryOf(comparison),
  ]
    .map(printable)
    .join('\n');
}

/** The counts, then one line for each change, without witnesses. */
export function summarizeComparison(comparison: Comparison): string[] {
  return [summaryOf(comparison), ...gainsFirst(comparison.changes).map(headline)].map(printable);
}
