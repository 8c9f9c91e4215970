import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, loadavg } from 'node:os';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Argument, Command, Option } from 'commander';
import type { Findings } from './case.js';
import { CASES } from './cases/index.js';
import { forecast, WRITES_PER_DAY } from './report/bill.js';
import { writePage } from './report/page.js';
import { describeHardware, type Report } from './report/report.js';
import { billText, resultsText, summaryText } from './report/text.js';
import { judge } from './row.js';
import { PRESETS, sizesFor, type Sizes } from './sizes.js';

const LAST_RUN = fileURLToPath(new URL('.firebreak/last-run.json', import.meta.url));

interface Options {
  readonly json?: boolean;
  readonly size: keyof typeof PRESETS;
  readonly set?: readonly string[];
  readonly profile?: string;
  readonly docs?: boolean;
  readonly from?: string;
}

function chosenSizes({ size, set }: Options): Sizes {
  try {
    return sizesFor(size, set);
  } catch (error) {
    program.error((error as Error).message);
  }
}

async function run(names: readonly string[], options: Options): Promise<Report> {
  const sizes = chosenSizes(options);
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
      found.push(await (await open()).measure({ sizes, profile }));
    } catch (cause) {
      error = (cause as Error).message;
    }
    load = Math.max(load, (loadavg()[1] ?? 0) / availableParallelism());
    cases.push({ name, seconds: Math.round((performance.now() - start) / 1000), error });
    console.error(`bench: ${name} took ${cases.at(-1)?.seconds} s`);
  }
  return {
    date: new Date().toISOString().slice(0, 10),
    hardware: describeHardware(),
    load,
    quick: options.size === 'quick',
    sizes,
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
  .addOption(
    new Option('--size <preset>', 'how large the cases are')
      .choices(Object.keys(PRESETS))
      .default('standard'),
  )
  .addOption(new Option('--quick', 'the same as --size quick').implies({ size: 'quick' }))
  .option(
    '--set <name=number>',
    'change one size or number of rounds',
    (it, all: string[] = []) => [...all, it],
  )
  .option('--profile <folder>', 'save CPU profiles there, which slows what is measured')
  .option('--docs', 'put the figures into docs/benchmarks.md and the README')
  .option('--from <file>', 'take the report that --json printed, and measure nothing')
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse();
const options = program.opts<Options>();
if (options.docs && (options.size === 'quick' || options.profile || program.args.length > 0)) {
  program.error('--docs needs a whole run: name no case, and drop --quick and --profile.');
}

const report = options.from
  ? (JSON.parse(readFileSync(options.from, 'utf8')) as Report)
  : await run(program.args, options);
if (!options.from) {
  mkdirSync(dirname(LAST_RUN), { recursive: true });
  writeFileSync(LAST_RUN, JSON.stringify(report, null, 2));
}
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
