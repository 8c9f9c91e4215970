/** The stable name of a kind of problem. docs/errors.md explains each, and none is ever renamed. */
export type ProblemCode =
  | 'unknown-option'
  | 'missing-option'
  | 'wrong-kind'
  | 'out-of-range'
  | 'conflicting-options'
  | 'invalid-name'
  | 'invalid-path'
  | 'invalid-schema'
  | 'not-in-model'
  | 'unknown-field'
  | 'unknown-parameter'
  | 'missing-parameter'
  | 'unsuitable-field'
  | 'wrong-result'
  | 'path-overlap'
  | 'trigger-cycle'
  | 'pii-exposed'
  | 'never-passes'
  | 'unenforceable-grant'
  | 'forgeable-grant'
  | 'platform-limit'
  | 'invalid-fragment'
  | 'invalid-rule'
  | 'invalid-model';

/** One thing that is wrong with a model. */
export interface Problem {
  readonly code: ProblemCode;
  /** Its key in `defineModel`. Until that is known, its path or the function that was called. */
  readonly declaration: string;
  /** The path that the declaration was given, when the problem lies in its call. */
  readonly path?: string;
  /** The option or argument, such as `allow.read`. Absent if no single one is at fault. */
  readonly option?: string;
  /** What is wrong, as a sentence without its full stop. */
  readonly problem: string;
  /** What to do about it. */
  readonly fix: string;
}

/** Where a problem lies, and of what kind it is. */
export type ProblemLabel = Pick<Problem, 'code' | 'option'>;

function describeProblem({ code, declaration, path, option, problem, fix }: Problem): string {
  const facts = Object.entries({ code, option, path: path === declaration ? undefined : path })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${value}`);
  return `${declaration}: ${problem}. ${fix} [${facts.join(', ')}]`;
}

function describeProblems(problems: readonly Problem[]): string {
  const count = problems.length > 1 ? [`The model has ${problems.length} problems.`] : [];
  return [...problems.map(describeProblem), ...count].join('\n\n');
}

/** A model that cannot work. The message lists every problem, each with its fix. */
export class ModelError extends Error {
  override readonly name = 'ModelError';
  readonly problems: readonly Problem[];
  /** The code of the first problem. */
  readonly code: ProblemCode;

  constructor(problems: readonly Problem[]);
  constructor(declaration: string, problem: string, fix: string, label?: ProblemLabel);
  constructor(first: string | readonly Problem[], problem = '', fix = '', label?: ProblemLabel) {
    const problems: readonly Problem[] =
      typeof first === 'string'
        ? [{ code: 'invalid-model', ...label, declaration: first, problem, fix }]
        : first;
    super(describeProblems(problems));
    this.problems = problems;
    this.code = problems[0]?.code ?? 'invalid-model';
  }
}

/** A model brings its own copy of the toolkit to a command, so `instanceof` would not do. */
export function isModelError(error: unknown): error is ModelError {
  return error instanceof Error && error.name === 'ModelError' && 'problems' in error;
}

/**
 * Runs one step of a check, and adds what it throws to `problems`, so that the next step can run.
 * `label` is for problems that were thrown without one.
 */
export function collect<Result>(
  problems: Problem[],
  step: () => Result,
  label?: ProblemLabel,
): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (!isModelError(error)) throw error;
    problems.push(
      ...error.problems.map((it) => (it.code === 'invalid-model' ? { ...it, ...label } : it)),
    );
    return undefined;
  }
}

/** The problems, without those that repeat an earlier one. */
export function withoutRepeats(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((it) => [describeProblem(it), it])).values()];
}
