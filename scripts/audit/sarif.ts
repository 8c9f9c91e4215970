/** Findings as SARIF 2.1.0, which code scanning services read. */
import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { KINDS, type Finding, type IgnoredFinding } from '../../rules/audit/index.js';
import type { Report } from './report.js';

/** Relative to the working directory, where the file is below it. */
function uriOf(file: string): string {
  const path = relative('.', file);
  const segments = path.split(sep);
  if (isAbsolute(path) || segments[0] === '..') return pathToFileURL(file).href;
  return segments.map(encodeURIComponent).join('/');
}

/** In a SARIF message, square brackets make a link. */
const plain = (text: string): string => text.replace(/[\\[\]]/g, '\\$&');

function resultOf(file: string, finding: Finding | IgnoredFinding): object {
  const { id, severity, line, column, path, message, fix, witness, unlocks, related } = finding;
  const at = (region: object): object => ({
    physicalLocation: { artifactLocation: { uri: uriOf(file) }, region },
  });
  return {
    ruleId: id,
    level: finding.advice ? 'note' : severity,
    message: { text: plain(`${message} ${fix}`) },
    locations: [at({ startLine: line, startColumn: column })],
    relatedLocations: related?.map((startLine, index) => ({ id: index, ...at({ startLine }) })),
    ...('reason' in finding && {
      suppressions: [{ kind: 'inSource', justification: finding.reason }],
    }),
    properties: { path, witness, unlocks, group: finding.group },
  };
}

export function toSarif(reports: readonly Report[]): object {
  const rules = Object.entries(KINDS).map(([id, text]) => ({ id, shortDescription: { text } }));
  const results = reports.flatMap(({ file, findings, ignored }) =>
    [...findings, ...ignored].map((finding) => resultOf(file, finding)),
  );
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      { tool: { driver: { name: 'firebreak', rules } }, columnKind: 'utf16CodeUnits', results },
    ],
  };
}
