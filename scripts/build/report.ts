import { relative } from 'node:path';
import { summarizeComparison } from '../../rules/compare/describe.js';
import type { Deferred, Enforcement } from '../../rules/compile/index.js';
import { printable } from '../../rules/printable.js';
import type { Build, BuiltFile } from './index.js';

const MAX_LISTED = 10;

const STATUSES: Readonly<Record<BuiltFile['status'], string>> = {
  written: 'written',
  fresh: 'up to date',
  stale: 'stale; run `firebreak build`',
  kept: 'left alone, since the model needs nothing in it',
};

const OUTCOMES: Readonly<Record<Deferred['outcome'], string>> = {
  violation: 'or the record is a violation',
  corrected: 'by a correction',
  replaced: 'not checked, since a PII policy replaces the value',
};

function enforcementLines({ source, rules, trigger }: Enforcement): string[] {
  if (rules.length + trigger.length === 0) return [];
  return [
    `  ${source}`,
    ...(rules.length > 0 ? [`    rules:   ${rules.join(', ')}`] : []),
    ...trigger.map(
      ({ field, constraint, outcome }) =>
        `    trigger: ${field || 'the record'}: ${constraint} (${OUTCOMES[outcome]})`,
    ),
  ];
}

function auditLines(findings: Build['findings']): string[] {
  const errors = findings.filter(({ severity }) => severity === 'error');
  if (errors.length === 0) {
    return [
      `audit: no errors${findings.length > 0 ? '; `firebreak audit` shows its warnings' : ''}`,
    ];
  }
  const listed = errors
    .slice(0, MAX_LISTED)
    .map(({ file, line, id, path, beforeAdoption }) =>
      printable(
        `  ${file}:${line}: ${id} at ${path}${beforeAdoption ? ' (from before adoption)' : ''}`,
      ),
    );
  return [
    'warning: the audit found a likely leak, which does not stop the build; `firebreak audit` shows it',
    ...listed,
    ...(errors.length > MAX_LISTED ? [`  and ${errors.length - MAX_LISTED} more`] : []),
  ];
}

export function describeBuild(
  { files, enforcement, warnings, findings, access = [], spareTriggers = [], bundle }: Build,
  root: string,
): string {
  const schemas = enforcement.flatMap(enforcementLines);
  return [
    ...files.map(({ file, status }) => `${file}: ${STATUSES[status]}`),
    ...(bundle
      ? [`${relative(root, bundle.file)}: ${STATUSES[bundle.changed ? 'written' : 'fresh']}`]
      : []),
    ...(files.some(({ status }) => status !== 'kept') ? auditLines(findings) : []),
    ...(files.some(({ status }) => status === 'kept')
      ? ['Files that are left alone are not audited here. `firebreak audit` does that.']
      : []),
    ...access.flatMap((it) => [
      `\nAccess, compared with the previous ${it.file}:`,
      ...summarizeComparison(it).map((line) => `  ${line}`),
    ]),
    ...(schemas.length > 0
      ? ['', 'What enforces the schemas that clients write:', ...schemas]
      : []),
    ...spareTriggers.map(
      (name) =>
        `\nnote: ${name}: nothing is corrected, stripped or derived, so with trigger: false it would deploy no trigger.`,
    ),
    ...warnings.map(
      ({ declaration, message, code }) => `\nwarning: ${declaration}: ${message} [code: ${code}]`,
    ),
  ].join('\n');
}

/** What `--json` prints. Every file is named from the project's root. */
export function toJson({ bundle, ...rest }: Build, root: string): Build {
  return { ...rest, bundle: bundle && { ...bundle, file: relative(root, bundle.file) } };
}
