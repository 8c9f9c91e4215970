import type { Command } from 'commander';
import { explainerFor } from '../../rules/explainer.js';
import { printable } from '../../rules/printable.js';
import { readJson } from '../../rules/read-json.js';
import { readRequest } from '../../rules/read-request.js';
import { RequestError } from '../../rules/request-error.js';
import { readSavedText, withRulesFile } from '../audit/input.js';
import { UsageError } from '../usage-error.js';

interface Options {
  readonly rules: string;
  readonly request: string;
  readonly json?: boolean;
}

export function configure(command: Command): void {
  command
    .requiredOption('--rules <file>', 'Firestore or Realtime Database rules')
    .requiredOption('--request <file>', 'a request in JSON, or an array of them; - reads stdin')
    .option('--json', 'print the result as JSON')
    .action(explain);
}

function explain({ rules, request: file, json }: Options): void {
  const explainer = withRulesFile(rules, explainerFor);
  const input = readJsonFile(file);
  const isBatch = Array.isArray(input);
  const answers = (isBatch ? input : [input]).map((request: unknown, index) => {
    try {
      return explainer.explain(readRequest(request));
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      throw new UsageError(printable(`${file}${isBatch ? `[${index}]` : ''}: ${error.message}`));
    }
  });
  for (const warning of explainer.warnings) {
    console.error(printable(`warning: ${rules}: ${warning}`));
  }
  const results = answers.map(({ result }) => result);
  console.log(
    json
      ? JSON.stringify(isBatch ? results : results[0], null, 2)
      : answers.map((answer) => answer.describe()).join('\n\n'),
  );
  if (results.some(({ allowed }) => !allowed)) process.exitCode = 1;
}

function readJsonFile(file: string): unknown {
  try {
    return readJson(readSavedText(file));
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    throw new UsageError(printable(`${file} is not valid JSON: ${error.message}.`));
  }
}
