import { relative } from 'node:path';
import { auditRules, type Finding } from '../../rules/audit/index.js';
import { printable } from '../../rules/printable.js';
import type { OutputFile } from '../build/targets.js';
import { UsageError } from '../usage-error.js';
import { describeFindings } from './terminal.js';

export type BuiltFinding = Finding & { readonly file: string };

/**
 * The warnings on rules that a build is about to write. An error that stops a build is a
 * UsageError. Any other error is returned with them.
 */
export function auditBuilt(root: string, target: OutputFile, text: string): BuiltFinding[] {
  if (target.output === 'indexes') return [];
  const file = relative(root, target.file);
  const { findings } = auditRules(text, { ignores: target.fragment?.text, table: false });
  const errors = findings.filter(({ stopsBuild }) => stopsBuild);
  const [first] = errors;
  if (!first) return findings.map((finding) => ({ file, ...finding }));
  throw new UsageError(
    [
      `The audit found a leak in what ${file} would hold, so nothing was written.`,
      ...describeFindings(file, text, errors),
      `Change the model or ${relative(root, target.fragmentFile)}. If this is meant, say so in that file:\n` +
        `  // firebreak-ignore ${first.id} ${printable(first.path)}: REASON`,
    ].join('\n\n'),
  );
}
