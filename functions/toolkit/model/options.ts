/**
 * Checks the arguments of a model's functions, since a build strips types without checking them.
 *
 * Each function has a `signature`: a table of its parameters and options, and of the kind of value
 * that each takes. A call with a problem does not throw. Its result carries the problem to whatever
 * takes that result as an argument, and so on up to `defineModel`, which throws them all at once.
 */
import { collect, ModelError } from './model-error.js';
import type { Problem, ProblemCode } from './model-error.js';

declare const takes: unique symbol;

/** A kind of value, such as text or a source. `Value` is its type. */
export interface Kind<Value = never, Required extends boolean = true> {
  readonly required: Required;
  /** What the kind is called in an error: `a function`. */
  readonly expected: string;
  /** What to write instead of a value that is missing or of another kind. */
  readonly fix: string;
  accepts(value: unknown): boolean;
  /** Checks the parts of an accepted value. Returns the usable ones, or undefined for none. */
  parts?(value: never, option: string, call: Call): unknown;
  /** Stands in for a bad value, so that the rest of the declaration can still be checked. */
  readonly standIn?: unknown;
  /** `null` is a wrong value, where otherwise it would leave an optional one out. */
  readonly refusesNull?: boolean;
  /** The tables of the options that it holds. */
  readonly tables?: readonly Table[];
  readonly [takes]?: (value: Value) => void;
}

/** Kinds by the name of an option or a parameter. */
export type Table = Readonly<Record<string, Kind<never, boolean>>>;

/** The table for a type of options. It must have each of them, with a kind that fits its type. */
export type OptionTable<Options> = {
  readonly [Name in keyof Options & string]: Kind<
    NonNullable<Options[Name]>,
    undefined extends Options[Name] ? false : true
  >;
};

/** The parameters of one function, in order. */
export interface Signature {
  readonly name: string;
  readonly parameters: Table;
  /** The last parameter is a list of all the remaining arguments. */
  readonly rest?: boolean;
  /** What to do about an argument too many, if there is more to say than to remove it. */
  readonly extraFix?: string;
}

/** Every signature, so that a test can put a wrong value in each option. */
export const SIGNATURES: Signature[] = [];

/** Defines a function's signature. The options in a parameter named `options` need no prefix. */
export function signature(
  name: string,
  parameters: Table,
  more?: Pick<Signature, 'rest' | 'extraFix'>,
): Signature {
  const made = { name, parameters, ...more };
  SIGNATURES.push(made);
  return made;
}

const PROBLEMS = Symbol.for('firebreak.problems');

/** The problems that the result of a call carries. */
export function problemsOf(value: unknown): readonly Problem[] {
  return (value as { [PROBLEMS]?: Problem[] } | null | undefined)?.[PROBLEMS] ?? [];
}

/** Makes a value carry problems. */
export function withProblems<Value extends object>(
  value: Value,
  problems: readonly Problem[],
): Value {
  return problems.length === 0 ? value : Object.assign(value, { [PROBLEMS]: problems });
}

/** Whether the value is what a call returned when its arguments were too wrong to make anything. */
export function isUnusable(value: unknown): boolean {
  return (value as { kind?: unknown } | null | undefined)?.kind === 'unusable';
}

/** Text is never shown, since it may be a secret that was put in the wrong place. */
function describeValue(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'empty text' : 'text';
  if (typeof value === 'function') {
    const type = Object.prototype.toString.call(value);
    if (type.includes('Generator')) return 'a generator function';
    return type.includes('Async') ? 'an async function' : 'a function';
  }
  if (typeof value === 'symbol' || typeof value === 'bigint') return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list';
  if ('_zod' in value) return 'a zod schema of another type';
  if ('alternatives' in value) return 'a grant';
  const { kind } = value as { kind?: unknown };
  if (kind === 'accounts' || kind === 'caller') return `\`${kind}\``;
  if (typeof kind === 'string') return `a ${kind}`;
  return value instanceof Promise ? 'a promise' : 'an object';
}

/** One call of a function, while its arguments are checked. */
export class Call {
  readonly problems: Problem[] = [];

  constructor(
    private readonly name: string,
    private readonly path?: string,
  ) {}

  /** Records a problem with one option. */
  report(code: ProblemCode, option: string, problem: string, fix: string): void {
    const { name, path } = this;
    this.problems.push({ code, declaration: path ?? name, path, option, problem, fix });
  }

  /** Runs a step that may throw a ModelError about one option, and records that instead. */
  attempt<Result>(code: ProblemCode, option: string, step: () => Result): Result | undefined {
    const thrown: Problem[] = [];
    const result = collect(thrown, step, { code });
    for (const it of thrown) this.report(it.code, option, it.problem, it.fix);
    return result;
  }

  /** The usable part of a value, or the kind's stand-in, or else undefined. */
  read(kind: Kind<never, boolean>, value: unknown, option: string): unknown {
    if (value === undefined || (value === null && !kind.required && !kind.refusesNull)) {
      if (!kind.required) return undefined;
      this.report('missing-option', option, `the option "${option}" has no value`, kind.fix);
      return kind.standIn;
    }
    this.takeOver(problemsOf(value), option);
    if (isUnusable(value)) return kind.standIn;
    if (kind.accepts(value)) {
      return kind.parts ? (kind.parts(value as never, option, this) ?? kind.standIn) : value;
    }
    const problem = `the option "${option}" must be ${kind.expected}, but is ${describeValue(value)}`;
    this.report('wrong-kind', option, problem, kind.fix);
    return kind.standIn;
  }

  /** A source's problems stay its own. Those of a grant or a join belong to whatever uses it. */
  private takeOver(problems: readonly Problem[], option: string): void {
    for (const it of problems) {
      if (it.path !== undefined) this.problems.push(it);
      else this.report(it.code, option, `in ${it.declaration}, ${it.problem}`, it.fix);
    }
  }

  /** The usable arguments, or undefined if a required one has no usable value. */
  arguments(
    { parameters, rest, extraFix }: Signature,
    args: readonly unknown[],
  ): unknown[] | undefined {
    const names = Object.keys(parameters);
    const last = names.length - 1;
    // `names.map(owner)` passes an index and the list too.
    const mapped = args.length === 3 && Array.isArray(args[2]) && typeof args[1] === 'number';
    let usable = true;
    const values = names.map((name, index) => {
      const kind = parameters[name] as Kind<never, boolean>;
      const value = this.read(kind, rest && index === last ? args.slice(last) : args[index], name);
      if (value === undefined && kind.required) usable = false;
      return value;
    });
    const extra = args.findIndex((it, index) => index > last && it !== undefined);
    if (!rest && extra >= 0 && !(mapped && last < 1)) {
      const problem = `it takes ${names.join(', ') || 'no arguments'}, but is given ${args.length}`;
      this.report(
        'unknown-option',
        `argument ${extra + 1}`,
        problem,
        extraFix ?? 'Remove the rest.',
      );
      usable = false;
    }
    return usable ? values : undefined;
  }
}

/**
 * Checks a call, and returns what `make` makes of the usable arguments, with any problems on it.
 * `make` returns undefined if it has found one that leaves nothing to return.
 */
export function checkedCall<Args extends readonly unknown[], Result extends object>(
  of: Signature,
  args: Args,
  make: (args: Args, call: Call) => Result | undefined,
): Result {
  const path = 'path' in of.parameters ? pathIn(of, args[0]) : undefined;
  const call = new Call(`${of.name}()`, path);
  const usable = call.arguments(of, args);
  // Apps may read `path` and `schema` of a declaration before defineModel reports its problems.
  const result = (usable && make(usable as unknown as Args, call)) ?? {
    kind: 'unusable',
    path,
    schema: (args[1] as { schema?: unknown } | null | undefined)?.schema,
  };
  return withProblems(result as Result, call.problems);
}

function pathIn({ name }: Signature, first: unknown): string {
  return typeof first === 'string' ? first : `${name}()`;
}

/** For a function whose result reaches no `defineModel`: throws, or returns the usable arguments. */
export function checkArguments<Args extends readonly unknown[]>(of: Signature, args: Args): Args {
  const call = new Call(of.name);
  const usable = call.arguments(of, args);
  if (call.problems.length > 0) throw new ModelError(call.problems);
  return usable as unknown as Args;
}
