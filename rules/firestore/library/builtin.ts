import type { Expression } from '../syntax/tree.js';
import { isList, isMap, isNumber, typeOf, ValueSet, type Value } from '../value.js';

/**
 * An error value of the language, which `&&` and `||` can absorb. It is thrown, but is no `Error`,
 * since failing is routine and a stack would be wasted. The reason holds no stored value.
 */
export class Failure {
  /** The innermost expression that failed. */
  at?: Expression;

  constructor(readonly reason: string) {}
}

export function fail(reason: string): never {
  throw new Failure(reason);
}

/** A parameter is a type, `any`, or types joined by `|`. A method's receiver is passed first. */
export interface Builtin {
  readonly parameters: readonly string[];
  readonly run: (...values: never[]) => Value;
}

export function builtin(parameters: string, run: Builtin['run']): Builtin {
  return { parameters: parameters ? parameters.split(' ') : [], run };
}

/** The `is` operator. `is set` compiles, but is false even for a set. */
export function hasType(value: Value, type: string): boolean {
  return type !== 'set' && fits(value, type);
}

function fits(value: Value, type: string): boolean {
  return type === 'number' ? isNumber(value) : type === typeOf(value);
}

export function invoke(name: string, callee: Builtin, args: Value[], ...receiver: Value[]): Value {
  const accepts = (parameter: string, index: number): boolean =>
    parameter === 'any' || parameter.split('|').some((type) => fits(args[index] ?? null, type));
  if (args.length !== callee.parameters.length || !callee.parameters.every(accepts)) {
    fail(`${name}() takes (${callee.parameters.join(', ')}), not (${args.map(typeOf).join(', ')})`);
  }
  return callee.run(...([...receiver, ...args] as never[]));
}

export function checkedInt(value: bigint): bigint {
  return BigInt.asIntN(64, value) === value ? value : fail('the integer does not fit in 64 bits');
}

const MAX_WEIGHT = 4 * 1024 * 1024;
const weights = new WeakMap<object, number>();

/** Limits a value's size. Repeated doubling would otherwise build one that is too large to compare. */
export function checkWeight(weight: number): void {
  if (weight > MAX_WEIGHT) fail('the value is larger than 4 MiB');
}

export function bounded<T extends Value>(value: T): T {
  checkWeight(weigh(value));
  return value;
}

function weigh(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length + 1;
  if (value instanceof ValueSet) return weigh(value.items);
  if (!isList(value) && !isMap(value)) return 1;
  let weight = weights.get(value);
  if (weight === undefined) {
    weight = 1;
    for (const item of value.values()) weight += weigh(item);
    weights.set(value, weight);
  }
  return weight;
}
