/** Findings as GitHub Actions workflow commands, which show as annotations on a pull request. */
import { relative, sep } from 'node:path';
import type { Finding } from '../../rules/audit/index.js';
import { printable } from '../../rules/printable.js';
import { byCause, shownOf, type Report } from './report.js';
import { summaryOf } from './terminal.js';

const escapeMessage = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

function annotation(file: string, [first, ...others]: readonly [Finding, ...Finding[]]): string {
  const { id, severity, advice, line, column, path, message, fix } = first;
  // GitHub finds a file by its path from the root of the repository.
  const fromRoot = relative(process.env.GITHUB_WORKSPACE ?? '.', file).replaceAll(sep, '/');
  const properties = Object.entries({
    file: fromRoot,
    line,
    col: column,
    title: `${id} at ${path}`,
  })
    .map(([name, value]) => `${name}=${escapeProperty(printable(String(value)))}`)
    .join(',');
  const repeats = others.map((it) => `Also on line ${it.line}: ${it.id} at ${it.path}`);
  const text = [message, `Fix: ${fix}`, ...repeats].map(printable).join('\n');
  return `::${advice ? 'notice' : severity} ${properties}::${escapeMessage(text)}`;
}

/** One annotation for each cause, since GitHub shows only a few for each step, and a summary. */
export function toGithub(reports: readonly Report[], withAdvice: boolean): string {
  const annotations = reports.flatMap((report) =>
    byCause(shownOf(report, withAdvice)).map((cause) => annotation(report.file, cause)),
  );
  return [...annotations, summaryOf(reports, withAdvice)].join('\n');
}
