import { mkdirSync, readFileSync } from 'node:fs';
import { availableParallelism, loadavg } from 'node:os';
import { resolve } from 'node:path';
import { Argument, Command } from 'commander';
import type { Findings } from './case.js';
import { CASES } from './cases/index.js';
import { forecast, WRITES_PER_DAY } from './report/bill.js';
import { writePage } from './report/page.js';
import { describeHardware, type Report } from './report/report.js';
import { billText, resultsText, summaryText } from './report/text.js';
import { judge } from './row.js';

interface Options {
  readonly json?: boolean;
  readonly quick?: boolean;
  readonly profile?: string;
  readonly docs?: boolean;
  readonly from?: string;
}

async function run(names: readonly string[], options: Options): Promise<Report> {
  const quick = options.quick ?? false;
  const cases: Report['cases'][number][] = [];
  const found: Findings[] = [];
  let load = 0;
  for (const [name, open] of Object.entries(CASES)) {
    if (names.length > 0 && !names.includes(name)) continue;
    console.error(`bench: ${name}`);
    const profile = options.profile && resolve(options.profile, name);
    if (profile) mkdirSync(profile, { recursive: true });
    const start = performance.now();
    let error: string | undefined;
    try {
      found.push(await (await open()).measure({ quick, profile }));
    } catch (cause) {
      error = (cause as Error).message;
    }
    load = Math.max(load, (loadavg()[1] ?? 0) / availableParallelism());
    cases.push({ name, seconds: Math.round((performance.now() - start) / 1000), error });
  }
  return {
    date: new Date().toISOString().slice(0, 10),
    hardware: describeHardware(),
    load,
    quick,
    cases,
    rows: found.flatMap(({ rows }) => rows.map(judge)),
    forecasts: found
      .flatMap(({ usage = [] }) => usage)
      .flatMap((usage) => WRITES_PER_DAY.map((writes) => forecast(usage, writes))),
  };
}

const program: Command = new Command('npm run bench --')
  .description('Measure Firebreak beside hand-written triggers, on both embedded databases.')
  .addArgument(new Argument('[cases...]', 'by default all').choices(Object.keys(CASES)))
  .option('--json', 'print the report as JSON')
  .option('--quick', 'use small sizes, to try the cases out')
  .option('--profile <folder>', 'save CPU profiles there, which slows what is measured')
  .option('--docs', 'put the figures into docs/benchmarks.md and draw its chart')
  .option('--from <file>', 'take the report that --json printed, and measure nothing')
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse();
const options = program.opts<Options>();
if (options.docs && (options.quick || options.profile || program.args.length > 0)) {
  program.error('--docs needs a whole run: name no case, and drop --quick and --profile.');
}

const report = options.from
  ? (JSON.parse(readFileSync(options.from, 'utf8')) as Report)
  : await run(program.args, options);
const parts = [resultsText(report), billText(report), summaryText(report)];
console.log(options.json ? JSON.stringify(report, null, 2) : parts.filter(Boolean).join('\n\n'));

const failed = report.cases.some(({ error }) => error !== undefined);
if (options.docs) {
  const whole = !report.quick && report.cases.length === Object.keys(CASES).length;
  if (failed || !whole)
    program.error('The page is unchanged: it takes a whole run with no failure.');
  await writePage(report);
}
process.exitCode = failed || report.rows.some(({ met }) => met === false) ? 1 : 0;
