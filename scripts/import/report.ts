/** Problems are printed as they are found, so that a file full of them takes no more memory. */
import { printable } from '../../rules/printable.js';
import { counted } from '../wording.js';
import type { LineProblem, Loaded } from './load.js';

export interface Summary extends Loaded {
  readonly source: string;
  readonly format: string;
  readonly encoding: string;
  readonly dryRun: boolean;
  readonly rows: number;
  readonly notes: readonly string[];
}

export interface Report {
  problem(problem: LineProblem): void;
  end(summary: Summary): void;
}

const MAX_ALIKE = 20;
const MAX_KINDS = 100;

export function jsonReport(): Report {
  const opening = '{\n  "problems": [';
  let previousLine: string | undefined;
  return {
    problem(problem) {
      console.log(previousLine === undefined ? opening : `${previousLine},`);
      previousLine = `    ${JSON.stringify(problem)}`;
    },
    end(summary) {
      const rest = JSON.stringify(summary, null, 2).slice(1);
      console.log(`${previousLine === undefined ? opening : `${previousLine}\n  `}],${rest}`);
    },
  };
}

export function textReport(file: string, format: string): Report {
  const kinds = new Map<string, number>();
  let hidden = 0;
  const print = (line: string): void => console.log(printable(line));
  return {
    problem({ line, row, field, reason }) {
      const text = field === '' ? reason : `${field}: ${reason}`;
      const kind = text.replace(/\d+/g, '');
      const alike = kinds.get(kind) ?? (kinds.size < MAX_KINDS ? 0 : MAX_ALIKE);
      if (alike === MAX_ALIKE) hidden++;
      else {
        kinds.set(kind, alike + 1);
        print(`${file}:${line}: ${format === 'json' ? `row ${row}: ` : ''}${text}`);
      }
    },
    end(summary) {
      const { source, dryRun, rows, notes, failed, stoppedAt } = summary;
      if (hidden > 0) print(`And ${counted(hidden, 'more problem')}, which --json lists.`);
      for (const note of notes) print(`note: ${note}`);
      const counts = (['created', 'updated', 'unchanged', 'rejected', 'failed'] as const)
        .filter((status) => status !== 'failed' || failed > 0)
        .map((status) => counted(summary[status], status, status));
      print(`${source}: ${counted(rows, 'row')}: ${counts.join(', ')}.`);
      if (dryRun) print('This was a dry run, and nothing was stored.');
      if (stoppedAt !== undefined)
        print(`Stopped before line ${stoppedAt}, as the database kept failing.`);
      if (failed > 0)
        print('Run the command again to finish. Records that are stored are not written twice.');
    },
  };
}
