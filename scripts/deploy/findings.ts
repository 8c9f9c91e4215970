import { UsageError } from '../usage-error.js';

/** A problem that would make a deploy fail. With `warning`, one that only might. */
export interface Finding {
  readonly message: string;
  readonly warning?: boolean;
}

/** Prints the warnings, and throws all other findings as one UsageError. */
export function reportFindings(findings: readonly Finding[]): void {
  for (const { message } of findings.filter(({ warning }) => warning)) {
    console.error(`warning: ${message}`);
  }
  const errors = findings.filter(({ warning }) => !warning).map(({ message }) => message);
  if (errors.length > 0) throw new UsageError(`${errors.join('\n')}\nNothing was deployed.`);
}
